"""How closely the product must match a reference sample.

The product keeps 2,000 draws, of which about 1,000 are effective. For the samples used here, that
leaves a standard error of about 1% in a mean or a median, and 2 to 3% in the end of an interval.
The references add a little less. Tolerances are about three of those errors.

Where one of the standard models is recommended, the product stretches an interval to hold that
model's own. Such an end may lie further out than the reference, by `stretch`, but no further in.
"""

import numpy as np
import pytest

CENTRE, END, STRETCH = 0.04, 0.08, 0.06


def quantiles(sample, *shares):
    return np.quantile(sample, shares, method="inverted_cdf")


def assert_interval(found, sample, *, whole=False, stretch=STRETCH, tolerance=END):
    """A whole number may also be off by 1, since a small error can carry it over a step."""
    low, high = quantiles(sample, 0.025, 0.975)
    if found[0] < low:
        assert found[0] == pytest.approx(low, rel=tolerance + stretch, abs=int(whole))
    else:
        assert found[0] == pytest.approx(low, rel=tolerance, abs=int(whole))
    assert_upper_end(found[1], high, whole=whole, stretch=stretch, tolerance=tolerance)


def assert_upper_end(found, high, *, whole, stretch=STRETCH, tolerance=END):
    """The JSON has null for an open end."""
    found = np.inf if found is None else found
    allowed = tolerance + stretch if found > high else tolerance
    assert found == pytest.approx(high, rel=allowed, abs=int(whole))


def assert_figure(figure, sample, *, whole=False, **tolerances):
    """A figure of the JSON is the posterior's median, with its central 95%."""
    assert figure["value"] == pytest.approx(np.median(sample), rel=CENTRE, abs=int(whole))
    assert_interval(figure["interval"], sample, whole=whole, **tolerances)


def assert_forecast(forecast, counts, *, expected=None, service_level=0.95, stretch=STRETCH):
    """Chance makes up much of a count's spread, so its quantiles are steadier than a figure's."""
    expected = counts.mean() if expected is None else expected
    assert forecast["expected"] == pytest.approx(expected, rel=CENTRE)
    tolerances = {"whole": True, "stretch": stretch, "tolerance": 0.05}
    assert_interval((forecast["low"], forecast["high"]), counts, **tolerances)
    if "spares" in forecast:  # The row of a failure mode has none.
        assert_upper_end(forecast["spares"], *quantiles(counts, service_level), **tolerances)
