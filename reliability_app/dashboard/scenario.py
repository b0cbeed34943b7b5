"""The models and parameters on the Explore page, and their form in a URL.

/explore?models=weibull1,inverse_polya&weibull1.eta=300&weibull1.beta=2.3
"""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from reliability_core.models import FAMILIES, parameters_of
from reliability_core.models.model import Model, Parameter

_AXES = ("age", "height")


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
    axes: dict[str, float] = field(default_factory=dict)
    """Where the chart's axes end. They lag behind the curves, so an address must hold them."""

    @property
    def visible(self) -> list[Model]:
        return [self.models[key] for key in self.shown]

    def load(self, models: Iterable[Model]) -> None:
        loaded = {model.key: type(model)(**model.params) for model in models}
        self.shown, self.models = list(loaded), self.models | loaded
        self.axes.clear()

    def update(self, typed: Mapping[str, str]) -> list[str]:
        """Take the values that can be used, and return a message for each that cannot."""
        problems = []
        if "models" in typed:
            names = typed["models"].split(",")
            self.shown = [key for key in FAMILIES if key in names] or self.shown
            problems += [f"There is no model '{name}'." for name in names if name not in FAMILIES]
        for key, model in self.models.items():
            for parameter in parameters_of(model):
                if (text := typed.get(f"{key}.{parameter.name}")) is not None:
                    problems += self._set(key, parameter, text)
        for name in _AXES:
            with suppress(KeyError, ValueError):  # An axis that cannot be used is fitted afresh.
                if 0 < (limit := float(typed[f"axis.{name}"])) < math.inf:
                    self.axes[name] = limit
        return problems

    def _set(self, key: str, parameter: Parameter, text: str) -> list[str]:
        model = self.models[key]
        try:
            value = _read(parameter, text)
            self.models[key] = type(model)(**model.params | {parameter.name: value})
        except ValueError as error:
            return [f"{model.label}: {error} Its previous value is kept."]
        return []

    def values(self, keys: Iterable[str]) -> dict[str, float]:
        return {
            f"{key}.{name}": value
            for key in keys
            for name, value in self.models[key].params.items()
        }

    def query(self, also: Iterable[str]) -> dict[str, str]:
        values = self.values([*self.shown, *also]) | {f"axis.{k}": v for k, v in self.axes.items()}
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
