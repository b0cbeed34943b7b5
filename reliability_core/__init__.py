"""Life-data analysis for equipment whose life is counted in demands.

The names in `__all__` are the public interface. Submodules and underscored names are not.
"""

from reliability_core.analysis import Analysis, analyse
from reliability_core.data.examples import load_example
from reliability_core.data.life_data import LifeData
from reliability_core.data.reading import AmbiguousDataError, read_life_data
from reliability_core.decisions.demonstration import demonstration_test
from reliability_core.decisions.forecast import forecast
from reliability_core.decisions.outlook import outlook
from reliability_core.decisions.replacement import replacement
from reliability_core.errors import DataError, NoEstimateError
from reliability_core.inference.batch import fit_many
from reliability_core.inference.fitting import fit
from reliability_core.inference.result import FitResult
from reliability_core.models.exponential_urn import ExponentialUrn
from reliability_core.models.geometric import Geometric
from reliability_core.models.inverse_polya import InversePolya
from reliability_core.models.linear_urn import LinearUrn
from reliability_core.models.power_urn import PowerUrn
from reliability_core.models.weibull import Weibull
from reliability_core.models.weibull1 import Weibull1
from reliability_core.version import __version__

__all__ = [
    "AmbiguousDataError",
    "Analysis",
    "DataError",
    "ExponentialUrn",
    "FitResult",
    "Geometric",
    "InversePolya",
    "LifeData",
    "LinearUrn",
    "NoEstimateError",
    "PowerUrn",
    "Weibull",
    "Weibull1",
    "__version__",
    "analyse",
    "demonstration_test",
    "fit",
    "fit_many",
    "forecast",
    "load_example",
    "outlook",
    "read_life_data",
    "replacement",
]
