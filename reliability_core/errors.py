"""The errors that the library raises on purpose."""


class DataError(ValueError):
    """The input cannot be used as it is. The message names the place, the cause and the remedy."""


class NoEstimateError(ValueError):
    """The likelihood has no maximum for this model and these data. The message says why."""


class NoPredictionError(DataError):
    """These data cannot answer what was asked. Pages show the message in place of a forecast."""
