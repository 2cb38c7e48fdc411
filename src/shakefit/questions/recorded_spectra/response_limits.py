"""How closely recorded response spectra reach their two limits: (T/2π)² PGA, and the peak displacement."""

import pandas as pd

from shakefit.core.errors import NotEstimableError
from shakefit.models.trifunac_1973 import short_period_sd_cm
from shakefit.predictors.records import numbers
from shakefit.questions.bag import Results
from shakefit.questions.recorded_spectra.sampling import spread_by


def check_response_limits(table: pd.DataFrame, results: Results) -> None:
    response = results.tables.get("response_spectra")
    if response is None or response.empty:
        raise NotEstimableError("No response spectrum was measured.")
    response = response[response["period_s"] > 0]
    record = response["record"].to_numpy()
    limits_cm = {
        "short_period": short_period_sd_cm(response["period_s"], numbers(table, "pga_cm_s2")[record]),
        "long_period": numbers(table, "pgd_cm")[record],
    }
    spreads = []
    for limit, limit_cm in limits_cm.items():
        ratios = response[["period_s"]].assign(ratio=response["sd_cm"] / limit_cm)[limit_cm > 0]
        if len(ratios):
            spreads.append(spread_by(ratios, ["period_s"], "ratio").assign(limit=limit))
    if not spreads:
        raise NotEstimableError("No record has a peak acceleration or displacement above zero.")
    results.add_table("response_limits", pd.concat(spreads))
