"""The calibrated model on events held out, against BSSA14 with its mean bias removed, on the same rows.

Reads the real flatfiles in $SHAKEFIT_TEST_DATA/records, with the default settings.
"""

from real_data import DATA

from shakefit.core.config.table import TableOptions
from shakefit.ingest import load_catalog
from shakefit.questions.answers import ask
from shakefit.questions.settings import Settings

# The file, its unstated units, and the largest ratio of errors that is aimed at. BSSA14 was fitted to NGA-West2.
CATALOGS = {
    "Ridgecrest": ("ridgecrest_gmprocess.csv", {}, 1.0),
    "ESM": ("esm_demo_flatfile.csv", {}, 1.0),
    "NGA-West2": ("nga_w2_selected.csv", {}, 1.1),
    "ITA18": ("ita18.csv", {"pga": "cm/s2"}, None),
}


def held_out(catalog, **sections):
    return ask(catalog, Settings.model_validate(sections)).summary["calibration"]["held_out"]


def main():
    print("| catalog | records | held out | BSSA14 | ratio | target | brune_rvt | with weigh_by_station |")
    print("|---" + "|--:" * 7 + "|")
    for name, (file, units, target) in CATALOGS.items():
        catalog = load_catalog(TableOptions(path=DATA / "records" / file, units=units))
        scores = held_out(catalog, residuals={"compare": ["BSSA14"]})
        by_station = held_out(catalog, calibration={"weigh_by_station": True})
        others = scores["rmse_without_bias"]
        ratio = scores["rmse"] / others["BSSA14"]
        verdict = "none" if target is None else f"{target:g}, {'met' if ratio <= target else 'missed'}"
        print(
            f"| {name} | {scores['n']:,} | {scores['rmse']:.3f} | {others['BSSA14']:.3f} | {ratio:.3f} | {verdict} "
            f"| {others['brune_rvt']:.3f} | {by_station['rmse']:.3f} |"
        )


if __name__ == "__main__":
    main()
