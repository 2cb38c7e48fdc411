import subprocess
import sys

import pytest

from shakefit.core.measures import A_RMS, PGA, PGV, Measure
from shakefit.errors import InputError

KNOWN = [
    (A_RMS, "a_rms", "a_rms_cm_s2", "a_rms"),
    (PGA, "pga", "pga_cm_s2", "PGA"),
    (PGV, "pgv", "pgv_cm_s", "PGV"),
    (Measure("psa", 1.0), "psa_1s", "psa_1s_cm_s2", "PSA at 1 s"),
    (Measure("psa", 0.075), "psa_0.075s", "psa_0.075s_cm_s2", "PSA at 0.075 s"),
]


@pytest.mark.parametrize(("measure", "name", "column", "title"), KNOWN)
def test_a_measure_is_read_back_from_its_name_and_its_column(measure, name, column, title):
    assert (measure.name, measure.column, measure.title) == (name, column, title)
    assert {Measure.parse(text) for text in (name, column, name.upper())} == {measure}


@pytest.mark.parametrize("text", ["SA(0.1)", "sa(0.100)", " PSA(0.1 s) ", "pSA_0.1"])
def test_a_period_has_several_spellings(text):
    assert Measure.parse(text) == Measure("psa", 0.1)


@pytest.mark.parametrize("text", ["", "psa", "SA(0)", "SA(-1)", "SA(1.2.3)", "SA(1e999)", "pgd", "pga_g"])
def test_anything_else_is_refused(text):
    with pytest.raises(InputError, match="is not a measure"):
        Measure.parse(text)


def test_measures_and_the_list_of_models_need_no_numpy():
    code = "import sys, shakefit.core.measures, shakefit.predictors.settings; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
