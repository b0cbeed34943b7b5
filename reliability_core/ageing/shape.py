"""The evidence on β: that of one population's Weibull fit, or of several with a common β."""

from contextlib import suppress
from dataclasses import dataclass

from reliability_core.data.life_data import LifeData
from reliability_core.data.recording import Ended
from reliability_core.errors import NoEstimateError
from reliability_core.inference.common_shape import CommonShape
from reliability_core.inference.confidence import Confidence, Method
from reliability_core.inference.fit import Fit
from reliability_core.inference.fitter import fit_family
from reliability_core.inference.quantities import Estimate
from reliability_core.inference.rivals import Rivals
from reliability_core.models.weibull import Weibull
from reliability_core.models.weibull1 import Weibull1


@dataclass(frozen=True)
class OwnShape:
    """A fit, with the members of `CommonShape`."""

    fit: Fit

    @property
    def parts(self) -> list[LifeData]:
        return [self.fit.data]

    @property
    def failures(self) -> int:
        return self.fit.data.failures

    @property
    def key(self) -> str:
        return self.fit.model.key

    @property
    def rivals(self) -> Rivals:
        return self.fit.rivals

    def beta(self, confidence: Confidence) -> Estimate:
        return self.fit.named("beta", confidence.two_sided)

    def method(self, asked: Method) -> str:
        return self.fit.method(asked)


Shape = OwnShape | CommonShape


def shape_of(parts: list[LifeData], seed: int, ended: Ended) -> Shape | None:
    """None where the data do not bound β from above."""
    parts = [part for part in parts if part.failures]
    if len(parts) == 1:
        data = parts[0]
        if data.whole and data.upper[data.failed].max() == 1:
            return None  # Failures on the first demand alone say nothing of later ones.
        with suppress(NoEstimateError):
            return OwnShape(fit_family(Weibull1 if data.whole else Weibull, data, seed, ended))
    common = CommonShape(parts, seed, ended) if parts else None
    return common if common and common.exists else None
