import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

CHECKOUT = Path(__file__).resolve().parents[1]


def skip_unless_in_ci(reason):
    """CI has everything that the tests need, so a skip there would hide a fault."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def data():
    """The folder of real files, which may not be redistributed."""
    folder = Path(os.environ.get("SHAKEFIT_TEST_DATA", CHECKOUT.parent / "shared" / "data"))
    if not folder.is_dir():
        skip_unless_in_ci(f"no real data at {folder}; set SHAKEFIT_TEST_DATA")
    return folder.resolve()
