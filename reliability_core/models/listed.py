"""The list of families. Its order sets each one's place in tables, and its colour."""

# isort: off
from reliability_core.models.weibull1 import Weibull1 as Weibull1
from reliability_core.models.weibull import Weibull as Weibull
from reliability_core.models.inverse_polya import InversePolya as InversePolya
from reliability_core.models.geometric import Geometric as Geometric
from reliability_core.models.power_urn import PowerUrn as PowerUrn
from reliability_core.models.linear_urn import LinearUrn as LinearUrn
from reliability_core.models.exponential_urn import ExponentialUrn as ExponentialUrn
from reliability_core.models.lognormal import Lognormal as Lognormal
from reliability_core.models.weak_share import WeakShare as WeakShare
from reliability_core.models.two_modes import TwoModes as TwoModes
from reliability_core.models.weibull2 import Weibull2 as Weibull2
from reliability_core.models.weibull3 import Weibull3 as Weibull3
from reliability_core.models.eggenberger_polya import EggenbergerPolya as EggenbergerPolya
