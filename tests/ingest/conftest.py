import pytest
from tables import load, refusal, write


@pytest.fixture
def read(tmp_path):
    """The catalog in some text or bytes."""
    return lambda content, name="table.csv", **options: load(write(tmp_path, content, name), **options)


@pytest.fixture
def refused(tmp_path):
    """The message with which some text or bytes are refused."""
    return lambda content, name="table.csv", **options: refusal(write(tmp_path, content, name), **options)
