"""Ages that were rounded up look like ageing. A claim must hold however they were rounded."""

from typing import NamedTuple

from reliability_core.ageing.shape import Shape, refitted
from reliability_core.data.recording import Recording, as_intervals, find_grid, in_steps


class AgesRead(NamedTuple):
    shape: Shape | None
    """None if the ages, so read, do not bound β."""
    step: float = 0.0
    """To which they are taken as rounded up, if nobody has said so."""


def readings_of(shape: Shape, recording: Recording, seed: int) -> list[AgesRead]:
    """The ages as given and, if they seem to lie on a grid, as rounded up to it.

    Rounding to the nearest step lies between those two.
    """
    if recording.step:
        # Counted in steps, the ages give the very verdict that they would without the factor.
        counted = in_steps(shape.data, recording.step)
        if counted and (same := refitted(shape, counted, seed, recording.ended)):
            return readings_of(same, Recording(ended=recording.ended), seed)
    if recording.step is not None or not (step := find_grid(shape.data)):
        return [AgesRead(shape)]
    rounded = refitted(shape, as_intervals(shape.data, step), seed, recording.ended)
    if rounded is None:
        return [AgesRead(shape), AgesRead(None, step)]
    first, *others = readings_of(rounded, Recording(step, ended=recording.ended), seed)
    return [AgesRead(shape), AgesRead(first.shape, step), *others]
