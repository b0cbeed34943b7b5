"""Repairable units. A new repair model is a file in this folder, and an entry in REPAIR_MODELS."""

from reliability_core.data.life_data import LifeData, roster_of
from reliability_core.repairable.minimal_repair import MinimalRepair
from reliability_core.repairable.renewal import Renewal
from reliability_core.repairable.repair_model import Recurrent, RepairModel
from reliability_core.repairable.single_failure import FirstFailuresOnly, NoRepair

REPAIR_MODELS: dict[str, RepairModel] = {
    model.key: model for model in (Renewal(), MinimalRepair(), FirstFailuresOnly())
}
"""The answers to "What does a repair do?", by the value of the option `repair`."""


def repair_named(key: str | None) -> RepairModel:
    return REPAIR_MODELS[key] if key else NoRepair()


def repair_of(data: LifeData) -> RepairModel:
    """The model under which these lives were cut from histories."""
    roster = roster_of(data)
    return repair_named(roster.repair if roster else None)


def recurrent_models() -> list[Recurrent]:
    """Those that give a probability to a whole history, so that their likelihoods compare."""
    return [model for model in REPAIR_MODELS.values() if isinstance(model, Recurrent)]
