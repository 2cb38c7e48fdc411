import os
import time

import numpy as np
import pandas as pd
import pytest

from shakefit.core.cores import begun, on_cores, shared_out
from shakefit.core.errors import NotEstimableError
from shakefit.core.files import csv_text
from shakefit.core.shelf import shelf_in, shelved


@pytest.fixture
def two_cores():
    with on_cores(2):
        yield


def test_a_helper_works_while_the_caller_is_busy_and_results_keep_their_order(two_cores, tmp_path):
    def work(number):
        (tmp_path / "begun").touch()
        return number**2, os.getpid()

    with begun(work, range(50)) as finish:
        while not (tmp_path / "begun").exists():
            time.sleep(0.01)
        squares, processes = zip(*finish(), strict=True)
    assert squares == tuple(number**2 for number in range(50))
    assert processes[0] != os.getpid()


def test_the_first_error_in_order_is_raised(two_cores):
    def work(number):
        if number >= 3:
            raise NotEstimableError(f"number {number}")

    with pytest.raises(NotEstimableError, match="number 3"):
        shared_out(work, range(20))


def test_a_helper_that_dies_is_an_error_and_no_hang(two_cores, tmp_path):
    def work(_):
        (tmp_path / "begun").touch()
        os._exit(1)

    with begun(work, [0]) as finish:
        while not (tmp_path / "begun").exists():
            time.sleep(0.01)
        with pytest.raises(MemoryError):
            finish()


def test_shelved_arrays_come_back_and_leave_no_file(tmp_path):
    arrays = {"x": np.arange(9.0)[::2], "kept": np.array([True, False]), "none": np.empty(0, int)}
    with shelf_in(tmp_path):
        held = shelved(arrays)
        shelved({"later": np.ones(3)})
        assert held["x"] is not arrays["x"]
        np.testing.assert_equal(dict(held), arrays)
    assert not list(tmp_path.iterdir())


def test_a_long_csv_is_spelt_as_pandas_spells_it():
    random = np.random.default_rng(0)
    values = random.normal(size=6000) * 10.0 ** random.integers(-12, 20, 6000)
    values[:8] = np.nan, np.inf, -np.inf, 0.0, -0.0, 3.0, 1e-4, 1e16
    frame = pd.DataFrame({"x": values, "none": np.nan, "above": values > 0}, index=range(6000, 0, -1))
    assert csv_text(frame) == frame.to_csv(index=False, lineterminator="\n")


def test_what_a_helper_shelves_the_job_can_read(two_cores, tmp_path):
    with shelf_in(tmp_path):
        made = shared_out(lambda size: shelved({"x": np.full(size, size)}), range(200))
        assert all(np.array_equal(each["x"], np.full(size, size)) for size, each in enumerate(made))
