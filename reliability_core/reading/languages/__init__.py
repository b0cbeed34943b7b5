"""The reader's words, a module for each language. Any module in this folder is used.

`reading/concepts.py` says what a module may set, and how its words are matched.
"""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches
from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType


class Languages:
    """The words of several languages, by concept."""

    def __init__(self, modules: Iterable[ModuleType]) -> None:
        self.words = {module.__name__.rpartition(".")[2]: _words_in(module) for module in modules}
        """For each language, the words of each concept that it has any for."""
        self._declared: set[str] = set()

    @classmethod
    def installed(cls) -> Languages:
        return cls(import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__))

    def words_for(self, concept: str) -> frozenset[str]:
        """Those of all the languages. To ask for a concept is to declare it."""
        self._declared.add(concept)
        return frozenset(word for words in self.words.values() for word in words.get(concept, ()))

    def refuse_unknown_concepts(self) -> None:
        """Once all are declared. The words under a misspelt name would be lost without a sign."""
        for language, words in self.words.items():
            for concept in sorted(words.keys() - self._declared):
                nearest = get_close_matches(concept.upper(), self._declared, n=1, cutoff=0)[0]
                raise ValueError(
                    f"languages/{language}.py sets {concept}, which is not a concept in "
                    f"reading/concepts.py. The nearest is {nearest}."
                )


def _words_in(module: ModuleType) -> dict[str, list[str]]:
    """A name that begins with an underscore is the module's own affair."""
    words = {}
    for concept, text in vars(module).items():
        if concept.startswith("_"):
            continue
        if not isinstance(text, str):
            raise TypeError(f"{module.__name__}.{concept} must be one text, with commas in it.")
        words[concept] = [" ".join(entry.split()) for entry in text.split(",") if entry.strip()]
    return words
