"""Setup: the keywords of `analyse`, checked. The page and a saved study hold the same keywords."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from reliability_core import arguments
from reliability_core.data.recording import Recording
from reliability_core.errors import Option, OptionError
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.prior import Prior
from reliability_core.models import FAMILIES
from reliability_core.regression.forms import ANY, RELATIONSHIPS, SCALES


@dataclass(frozen=True)
class Settings:
    """Those that can be changed without fitting again."""

    confidence: Confidence = field(default_factory=Confidence)
    maintained: bool = False
    assumed_beta: float = 2.0
    also: tuple[str, ...] = ()
    """The keys of models to fit and show in full, beyond the usual ones."""
    prior: Prior = field(default_factory=Prior)
    pfd_target: float = 0.01

    def __post_init__(self) -> None:
        arguments.require_numbers(assumed_beta=self.assumed_beta, pfd_target=self.pfd_target)
        if not 0 < self.pfd_target < 1:
            why = f" must lie between 0 and 1, such as 0.01, not {self.pfd_target}."
            raise OptionError(Option("pfd_target"), why)
        if not 0.1 <= self.assumed_beta <= 100:
            raise OptionError(
                Option("assumed_beta"), f" must be from 0.1 to 100, not {self.assumed_beta}."
            )
        for key in self.also:
            if key not in FAMILIES:
                raise OptionError(
                    Option("also"), f" takes the models {', '.join(FAMILIES)}, not {key!r}."
                )


@dataclass(frozen=True)
class Setup:
    settings: Settings = field(default_factory=Settings)
    recording: Recording = field(default_factory=Recording)
    seed: int = 0
    effects: tuple[tuple[str, bool], ...] = ()
    """Those that the user has added or removed, by name."""
    stress: tuple[tuple[str, str], ...] = ()
    """By column: its relationship with life, its scale as a temperature, or both."""

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Setup:
        usual = cls().keywords()
        if unknown := keywords.keys() - usual.keys():
            raise ValueError(f"There is no setting {min(unknown)!r}.")
        given = usual | {name: arguments.built_in(value) for name, value in keywords.items()}
        also, maintained = given["also"], given["maintained"]
        arguments.require_type("also", also, Iterable, 'a list of keys, such as ["weibull2"]')
        arguments.require_seed(given["seed"])
        if maintained not in (True, False, None):
            raise arguments.wrong("maintained", maintained, "True or False")
        settings = Settings(
            Confidence(given["level"], given["sides"], given["method"]),
            bool(maintained),
            given["assumed_beta"],
            (also,) if isinstance(also, str) else tuple(also),
            Prior(**{name: given[f"prior_{name}"] for name in asdict(Prior())}),
            given["pfd_target"],
        )
        recording = Recording(**{name: given[name] for name in asdict(Recording())})
        effects, stress = _effects(given["effects"]), _stress(given["stress"])
        return cls(settings, recording, int(given["seed"]), effects, stress)

    def keywords(self) -> dict[str, Any]:
        settings = self.settings
        return {
            **asdict(settings.confidence),
            "maintained": settings.maintained,
            "assumed_beta": settings.assumed_beta,
            "also": settings.also,
            **asdict(self.recording),
            **{f"prior_{name}": value for name, value in asdict(settings.prior).items()},
            "effects": dict(self.effects) or None,
            "stress": dict(self.stress) or None,
            "pfd_target": settings.pfd_target,
            "seed": self.seed,
        }


def _effects(given: Any) -> tuple[tuple[str, bool], ...]:
    wanted = 'names with True or False, such as {"Load": True}'
    arguments.require_type("effects", given, Mapping | None, wanted)
    if not all(isinstance(k, str) and v in (True, False) for k, v in (given or {}).items()):
        raise arguments.wrong("effects", given, wanted)
    return tuple(sorted((name, bool(used)) for name, used in (given or {}).items()))


def _stress(given: Any) -> tuple[tuple[str, str], ...]:
    wanted = 'columns with their relationships, such as {"Volts": "power"}'
    arguments.require_type("stress", given, Mapping | None, wanted)
    found = {}
    for name, named in (given or {}).items():
        if not (isinstance(name, str) and isinstance(named, str)):
            raise arguments.wrong("stress", given, wanted)
        words = named.casefold().split()
        kinds = [sum(word in kind for word in words) for kind in ((*RELATIONSHIPS, ANY), SCALES)]
        if not words or max(kinds) > 1 or sum(kinds) < len(words):
            raise OptionError(
                Option("stress"),
                f" takes a relationship ({', '.join(RELATIONSHIPS)}, or {ANY} to leave it open), "
                f"the scale of a temperature ({', '.join(SCALES)}), or one of each, not {named!r}.",
            )
        found[name] = " ".join(words)
    return tuple(sorted(found.items()))
