import warnings

import pygmm
import pytest
from pydantic import ValidationError
from synthetic_records import analysed, part

from shakefit.predictors.published import LONG_NAMES
from shakefit.predictors.settings import ResidualSettings

TABLE = {
    "magnitude": [6.5, 5.2, 2.5, None],
    "hypocentral_km": [30.0, 26.0, 400.0, 10.0],
    "rupture_km": [12.0, None, None, None],
    "joyner_boore_km": [9.0, None, 399.0, None],
    "depth_km": [8.0, None, 5.0, None],
    "vs30_m_s": [350.0, None, 500.0, None],
    "mechanism": ["thrust", "strike_slip", "strike_slip", None],
    "pga_cm_s2": 50.0,
}
SCENARIOS = [
    {"mag": 6.5, "dist_rup": 12, "dist_jb": 9, "dist_x": -9, "v_s30": 350, "mechanism": "RS", "dip": 45},
    {"mag": 5.2, "dist_rup": 26, "dist_jb": 24, "dist_x": -24, "v_s30": 760, "mechanism": "SS", "dip": 90},
    {"mag": 2.5, "dist_rup": 400, "dist_jb": 399, "dist_x": -399, "v_s30": 500, "mechanism": "SS", "dip": 90},
]


@pytest.mark.parametrize("name", LONG_NAMES)
def test_each_model_gives_what_pygmm_gives(name, capsys):
    model = getattr(pygmm, LONG_NAMES[name])
    assert name == model.ABBREV
    predicted = part(analysed(TABLE, residuals={"compare": [name]}), "residuals", "pga", name)["predicted"]
    assert capsys.readouterr().err == ""
    depths = [{"depth_hyp": depth} if name == "DBC13" else {} for depth in (8, 10, 5)]
    with warnings.catch_warnings(action="ignore"):
        expected = [model(pygmm.Scenario(**each, **depth)).pga for each, depth in zip(SCENARIOS, depths, strict=True)]
    assert predicted.tolist() == pytest.approx([980.665 * each for each in expected], rel=1e-12)


def test_assumed_inputs_are_stated():
    notes = "; ".join(analysed(TABLE, residuals={"compare": ["BSSA14"]}).summary["assumed_inputs"]["BSSA14"])
    assert "Vs30 is 760 m/s for 1 of 3 records" in notes
    assert "Rjb is the epicentral distance" in notes
    assert "magnitude range (3 to 8.5) for 1 record" in notes
    assert "dip" not in notes


def test_names_are_checked_in_the_config():
    assert ResidualSettings(compare=["bssa14", "BooreStewartSeyhanAtkinson2014", "PEA11"]).compare == [
        "BSSA14",
        "Pea11",
    ]
    with pytest.raises(ValidationError, match="Did you mean 'BSSA14'"):
        ResidualSettings(compare=["BSA14"])
