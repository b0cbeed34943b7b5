"""The errors that the library raises on purpose."""

from collections.abc import Callable


class Option(str):
    """The name of a keyword within a message, which a command spells as its flag."""


class OptionError(ValueError):
    """An option does not suit the data. The message comes in pieces, so that each interface can
    name the `Option`s among them in its own terms."""

    def __init__(self, *pieces: str) -> None:
        super().__init__("".join(pieces))
        self.pieces = pieces

    def spelled(self, name_of: Callable[[str], str]) -> str:
        return "".join(name_of(p) if isinstance(p, Option) else p for p in self.pieces)


class DataError(ValueError):
    """The input cannot be used as it is. The message names the place, the cause and the remedy.

    It is a ValueError.

    Example:
        >>> try:
        ...     rc.LifeData([12, -5], failed=[1, 1])
        ... except rc.DataError as error:
        ...     print("row 2" in str(error).lower())
        True
    """


class NoEstimateError(ValueError):
    """The model has no maximum-likelihood estimate on these data. The message says why.

    It is a ValueError. The data may be sound: with no failure, for one, there is nothing to fit.

    Example:
        >>> try:
        ...     rc.fit(rc.Weibull1, rc.LifeData([100, 200], failed=[0, 0]))
        ... except rc.NoEstimateError as error:
        ...     print(error)
        No unit has failed, so there is nothing to fit. The data still bound the risk.
    """


class NoPredictionError(OptionError, DataError):
    """These data cannot answer what was asked. Pages show the message in place of a forecast."""
