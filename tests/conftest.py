import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

# Tests run side by side, and BLAS threads that share cores slow each other many times over.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


_MAIN = sys.modules["__main__"]


@pytest.fixture(autouse=True)
def _real_main_module():
    """AppTest leaves its page as __main__, and a spawned process would then run that page."""
    yield
    sys.modules["__main__"] = _MAIN


@pytest.fixture(scope="session")
def own_data():
    """The tables that were made for this project: `awkward` and `parity`."""
    return Path(__file__).with_name("data")


@pytest.fixture(scope="session")
def shared_data():
    folder = os.environ.get("NOGAM_TEST_DATA")
    if not folder:
        pytest.skip("NOGAM_TEST_DATA does not name the folder of test data")
    return Path(folder)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        fixtures = getattr(item, "fixturenames", ())
        if "shared_data" in fixtures:
            item.add_marker("data")
        if "browser" in fixtures:
            item.add_marker("slow")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI everything is installed, so a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"A skip is a failure in CI: {report.longrepr}"
    return report
