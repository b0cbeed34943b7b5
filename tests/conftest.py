import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

from tests import live

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=30,
    phases=[Phase.explicit, Phase.generate],  # Shrinking a failure of a slow fit takes minutes.
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def field_data():
    """The folder of published data sets, which cannot be shipped with the project."""
    folder = os.environ.get("DEMANDLIFE_FIELD_DATA")
    if not folder:
        pytest.skip("DEMANDLIFE_FIELD_DATA does not point to the published data sets")
    return Path(folder)


@pytest.fixture(scope="session")
def need():
    """Skip for want of a tool, or fail if DEMANDLIFE_REQUIRE_TOOLS is set."""

    def check(found, what):
        if not found:
            (pytest.fail if os.environ.get("DEMANDLIFE_REQUIRE_TOOLS") else pytest.skip)(
                f"needs {what}"
            )
        return found

    return check


@pytest.fixture(scope="module")
def browser(need):
    need(live.chromium_path(), "Chromium on the PATH or in DEMANDLIFE_CHROMIUM")
    with live.chromium() as running:
        yield running


@pytest.fixture(autouse=True)
def _own_main(monkeypatch):
    """AppTest leaves a page as __main__, which a spawned process would then run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
