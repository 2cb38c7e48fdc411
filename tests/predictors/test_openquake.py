"""The bridge against the real OpenQuake, which `make test-openquake` installs in an environment of its own."""

import os

import numpy as np
import pandas as pd
import pytest

import shakefit
from shakefit.errors import InputError

pytestmark = pytest.mark.openquake


def analysed(source, *models):
    residuals = {"models": ["joyner_1981"], "openquake_python": os.environ["SHAKEFIT_OPENQUAKE_PYTHON"]}
    return shakefit.analyse(source, compare=models, residuals=residuals, calibration={"enabled": False})


def test_its_bssa14_equals_ours(data):
    table = shakefit.analyse(data / "records/nga_w2_selected.csv", calibration={"enabled": False}).catalog
    # OpenQuake's class has no basin term and no unspecified mechanism.
    table = table.drop(columns="z1p0_km").dropna(subset="rake_deg")
    keep = [
        name
        for name in table
        if name.startswith("psa_") or name in table.columns[: table.columns.get_loc("source_row")]
    ]
    residuals = analysed(table[keep], "BSSA14", "openquake:BooreEtAl2014").residuals.set_index(["measure", "record"])
    ours, theirs = (residuals[residuals["model"] == name] for name in ("BSSA14", "BooreEtAl2014"))
    assert ours.index.equals(theirs.index) and len(ours) > 15_000
    np.testing.assert_allclose(np.log(ours["predicted"]), np.log(theirs["predicted"]), atol=0.005)
    np.testing.assert_allclose(ours["sigma_ln"], theirs["sigma_ln"], atol=0.005)


def test_eshm20_suits_the_european_records_better_than_bssa14(data):
    found = analysed(data / "records/esm_demo_flatfile.csv", "openquake:KothaEtAl2020ESHM20", "BSSA14")
    pga = found.summary["residuals"]["pga"]
    assert abs(pga["KothaEtAl2020ESHM20"]["bias"]) < abs(pga["BSSA14"]["bias"])
    periods_s = found.residuals.query("model == 'KothaEtAl2020ESHM20'")["period_s"]
    assert periods_s.nunique() > 15 and periods_s.max() <= 8  # Its table ends there, and the file's at 10 s.
    assert any("default region, number 0" in words for words in found.summary["assumed_inputs"]["KothaEtAl2020ESHM20"])


@pytest.mark.parametrize(
    ("model", "cause"),
    [("KothaEtAl2020ESHM2", "Did you mean 'KothaEtAl2020ESHM20'"), ("KothaEtAl2020Slope", "needs slope")],
)
def test_what_it_cannot_do_is_said(model, cause):
    records = pd.DataFrame({"magnitude": [5, 6.0], "hypocentral_km": [20, 30.0], "pga_cm_s2": [30, 60.0]})
    with pytest.raises(InputError, match=cause):
        analysed(records, f"openquake:{model}")
