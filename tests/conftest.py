import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

# No deadline, since the first example compiles the kernel.
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
# Hypothesis also draws the constants of whichever of our modules are imported, and so on what ran before.
providers._get_local_constants = lambda: providers._local_constants


def pytest_collection_modifyitems(items):
    """Long files first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: item.path.stem != "test_notebooks" and item.path.parent.name != "browser")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real data sets, which are not part of the repository."""
    folder = os.environ.get("TSVIS_TEST_DATA")
    if not folder:
        pytest.skip("TSVIS_TEST_DATA does not name a folder of real data (see docs/development.md)")
    return Path(folder)
