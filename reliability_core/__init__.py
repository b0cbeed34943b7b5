"""Life-data analysis for equipment whose life is counted in demands."""

from reliability_core.data.life_data import LifeData
from reliability_core.errors import DataError, NoEstimateError
from reliability_core.version import __version__

__all__ = ["DataError", "LifeData", "NoEstimateError", "__version__"]
