import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

# Otherwise which code runs would depend on numba's cache and on the clock. tests/compute has the stand-ins,
# and the notebooks run without the variable.
os.environ.setdefault("TSVIS_KERNELS", "compiled")

# No deadline, since the first example compiles the kernel.
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
# Hypothesis also draws the constants of whichever of our modules are imported, and so on what ran before.
providers._get_local_constants = lambda: providers._local_constants


SLOW_FILES = """
chart/test_derive chart/tools/test_searching chart/tools/test_spectra compare/test_compare compute/test_cold
compute/test_twins monitor/test_model pca/test_records pca/test_widget read/test_dialects
read/test_entrances read/test_large_files read/test_layouts read/test_libraries read/test_many_files
read/test_round_trips series/test_hierarchy series/test_moments store/test_dask store/test_faults
store/test_format store/test_long store/test_systems store/test_widgets test_docs test_docstrings
test_notebooks test_snapshots test_systems together/test_links together/test_random_use video/test_sources
video/test_time wire/test_lifetime
"""
"""All their tests count as marked `slow`."""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """First a file per widget, so that workers compile different kernels; then the other long files."""

    def rank(item):
        in_browser = item.path.parent.name == "browser"
        if in_browser and item.path.stem in ("test_chart", "test_pca", "test_video"):
            return 0
        return 1 if in_browser or item.path.stem == "test_notebooks" else 2

    items.sort(key=rank)
    slow = {Path(__file__).parent / f"{name}.py" for name in SLOW_FILES.split()}
    for item in items:
        if item.path in slow:
            item.add_marker("slow")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real data sets, which are not part of the repository."""
    folder = os.environ.get("TSVIS_TEST_DATA")
    if not folder:
        pytest.skip("TSVIS_TEST_DATA does not name a folder of real data (see docs/development.md)")
    return Path(folder)
