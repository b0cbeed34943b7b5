"""The models and parameters on the Explore page, and their form in a URL.

/explore?models=weibull1,inverse_polya&weibull1.eta=300&weibull1.beta=2.3
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from reliability_core.models import FAMILIES, parameters_of
from reliability_core.models.model import Model, Parameter


def _usual_models() -> dict[str, Model]:
    return {
        key: family(**{parameter.name: parameter.typical[1] for parameter in parameters_of(family)})
        for key, family in FAMILIES.items()
    }


@dataclass
class Scenario:
    shown: list[str] = field(default_factory=lambda: ["weibull1", "inverse_polya"])
    models: dict[str, Model] = field(default_factory=_usual_models)
    """One of every family, so that a hidden model keeps its parameters."""

    @property
    def visible(self) -> list[Model]:
        return [self.models[key] for key in self.shown]

    def load(self, models: Iterable[Model]) -> None:
        loaded = {model.key: type(model)(**model.params) for model in models}
        self.shown, self.models = list(loaded), self.models | loaded

    def update(self, typed: Mapping[str, str]) -> list[str]:
        """Take the values that can be used, and return a message for each that cannot."""
        problems = []
        if "models" in typed:
            names = typed["models"].split(",")
            self.shown = [key for key in FAMILIES if key in names] or self.shown
            problems += [f"There is no model '{name}'." for name in names if name not in FAMILIES]
        for key, model in self.models.items():
            given = [
                (p, typed[f"{key}.{p.name}"])
                for p in parameters_of(model)
                if f"{key}.{p.name}" in typed
            ]
            try:
                self.models[key] = type(model)(
                    **model.params | {p.name: _read(p, t) for p, t in given}
                )
            except ValueError as error:
                problems.append(f"{model.label}: {error} The previous values are kept.")
        return problems

    def values(self, keys: Iterable[str]) -> dict[str, float]:
        return {
            f"{key}.{name}": value
            for key in keys
            for name, value in self.models[key].params.items()
        }

    def query(self, also: Iterable[str]) -> dict[str, str]:
        values = self.values([*self.shown, *also])
        return {"models": ",".join(self.shown)} | {
            k: repr(v).removesuffix(".0") for k, v in values.items()
        }


def _read(parameter: Parameter, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        raise ValueError(f"'{text[:30]}' is not a number. Write it as 1200, 0.5 or 1e-6.") from None
    low, high = parameter.reach
    if parameter.checked(value) and not low <= value <= high:
        raise ValueError(
            f"{parameter.name} can be drawn from {low:g} to {high:g}, not at {value:g}."
        )
    return value
