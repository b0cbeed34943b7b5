"""Life-data analysis for equipment whose life is counted in demands.

The names in `__all__` are the public interface. Submodules and underscored names are not.
"""

from reliability_core import models
from reliability_core.data.life_data import LifeData
from reliability_core.decisions.demonstration import demonstration_test
from reliability_core.errors import DataError, NoEstimateError
from reliability_core.inference.result import FitResult, fit, fit_many
from reliability_core.models.listed import *  # noqa: F403
from reliability_core.public.analysis import Analysis, analyse
from reliability_core.public.plan import Plan, plan
from reliability_core.public.predictions import Predictions, backtest, predict
from reliability_core.public.screen import screen
from reliability_core.public.single_fit import forecast, outlook, replacement
from reliability_core.reading import AmbiguousDataError, Records, read_life_data
from reliability_core.reading.examples import load_example
from reliability_core.study import open_study, save_study
from reliability_core.version import __version__

__all__ = [
    "AmbiguousDataError",
    "Analysis",
    "DataError",
    "FitResult",
    "LifeData",
    "NoEstimateError",
    "Plan",
    "Predictions",
    "Records",
    "__version__",
    "analyse",
    "backtest",
    "demonstration_test",
    "fit",
    "fit_many",
    "forecast",
    "load_example",
    "open_study",
    "outlook",
    "plan",
    "predict",
    "read_life_data",
    "replacement",
    "save_study",
    "screen",
]
__all__ += [family.__name__ for family in models.FAMILIES.values()]
