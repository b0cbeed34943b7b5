"""The dashboard and the command line, and for notebooks the charts and the report.

The names in `__all__` are the public interface. They do not import Streamlit.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reliability_app.render.public import (
        cdf_chart,
        contour_chart,
        cost_chart,
        count_chart,
        forecast_chart,
        group_chart,
        hazard_chart,
        history_chart,
        mode_chart,
        probability_plot,
        write_report,
    )

__all__ = [
    "cdf_chart",
    "contour_chart",
    "cost_chart",
    "count_chart",
    "forecast_chart",
    "group_chart",
    "hazard_chart",
    "history_chart",
    "mode_chart",
    "probability_plot",
    "write_report",
]


def __getattr__(name: str) -> Any:
    # The server and its health check start sooner without the numerical libraries.
    if name in __all__:
        return getattr(import_module("reliability_app.render.public"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
