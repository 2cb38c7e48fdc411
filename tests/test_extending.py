"""The contributors' page, followed to the letter on a copy of the package."""

import json
import re

import pandas as pd
import pytest
from command import ENVIRONMENT, copy_of_the_package, shakefit

from shakefit.core.paths import BUNDLE, CATALOGS


@pytest.mark.slow
def test_a_model_and_a_question_are_each_one_file_and_one_line(tmp_path):
    library = copy_of_the_package(tmp_path)
    page = (BUNDLE / "docs/contributing.md").read_text()
    model, model_line, question, question_line = re.findall(r"^```\w+\n(.*?)^```", page, flags=re.M | re.S)
    for source in (model, question):
        path = library / source.partition("\n")[0].removeprefix("# ")
        path.parent.mkdir(exist_ok=True)
        path.write_text(source)
    predictors, questions = library / "predictors/__init__.py", library / "questions/__init__.py"
    predictors.write_text(predictors.read_text().replace("PREDICTORS = {\n", "PREDICTORS = {\n" + model_line))
    listed = questions.read_text().replace("= [\n", "= [\n" + question_line)
    questions.write_text("from shakefit.questions.longest import LongestQuestion\n" + listed)

    study = {
        "catalogs": {"slips": str(CATALOGS / "sykes_quittmeyer.csv"), "records": str(CATALOGS / "california.csv")},
        "longest": {"count": 2},
        "residuals": {"models": ["inverse_distance"]},
        "calibration": {"enabled": False},
    }
    (tmp_path / "config.yaml").write_text(json.dumps(study))
    shakefit("run", cwd=tmp_path, env={**ENVIRONMENT, "PYTHONPATH": str(library.parent)})

    results, longest_km = tmp_path / "results", pd.read_csv(CATALOGS / "sykes_quittmeyer.csv")["length_km"].max()
    assert json.loads((results / "slips/summary.json").read_text())["longest_km"] == longest_km
    assert len(pd.read_csv(results / "slips/tables/longest_ruptures.csv")) == 2
    assert f"The longest rupture is {longest_km:g} km long." in (results / "slips/report.html").read_text()
    assert set(pd.read_parquet(results / "records/residuals.parquet")["model"]) == {"inverse_distance"}
    assert "Inverse distance" in (results / "records/report.html").read_text()
