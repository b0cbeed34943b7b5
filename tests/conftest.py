import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=30,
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
