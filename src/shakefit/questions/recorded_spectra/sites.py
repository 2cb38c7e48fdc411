"""What the regression needs of each record beyond its magnitude: the path's geometry and the site."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shakefit.core.arrays import FloatArray
from shakefit.models.trifunac_1997.regression import SOILS, Site
from shakefit.predictors.records import Records, first_known, numbers
from shakefit.questions.bag import Results
from shakefit.questions.recorded_spectra.settings import MAX_SEDIMENT_DEPTH_KM, SpectraSettings

_SOIL_CLASSES = {
    spelling: number
    for number, name in enumerate(SOILS)
    for spelling in (name, f"{name} soil", str(number), f"{number}.0")
}


@dataclass(frozen=True)
class Sites:
    """One value a record."""

    epicentral_km: FloatArray
    depth_km: FloatArray
    sediment_depth_km: FloatArray
    soil_class: FloatArray

    def site(self, rows: int | slice = slice(None)) -> Site:
        return Site(self.sediment_depth_km[rows], self.soil_class[rows])


def sites_of(table: pd.DataFrame, records: Records, spectra: SpectraSettings, results: Results) -> Sites:
    """The hypocentral distance is always kept: the depth only says how much of it is horizontal."""
    slant_km = records.hypocentral_km
    implied_depth_km = np.sqrt(np.maximum(slant_km**2 - records.epicentral_km**2, 0))
    depth_km = first_known(np.maximum(records.depth_km, 0), implied_depth_km, spectra.focal_depth_km)
    depth_km = np.minimum(depth_km, slant_km)

    given = table.filter(["soil", "sediment_depth_km"]).astype("str")
    read = pd.DataFrame(index=table.index)
    if "soil" in given:
        read["soil"] = given["soil"].str.strip().str.lower().str.replace("_", " ").map(_SOIL_CLASSES)
    if "sediment_depth_km" in given:
        depths = pd.to_numeric(given["sediment_depth_km"], errors="coerce")
        read["sediment_depth_km"] = depths.where(depths.between(0, MAX_SEDIMENT_DEPTH_KM))
    for name, expected in (("soil", "rock, stiff or deep"), ("sediment_depth_km", f"0 to {MAX_SEDIMENT_DEPTH_KM} km")):
        if name in given and (unread := given.loc[given[name].notna() & read[name].isna(), name]).size:
            results.cautions.append(
                f"Column '{name}' is not {expected} in {unread.size:,} of its rows (first: '{unread.iloc[0]}'). "
                f"Trifunac's regression takes the setting spectra.{name} for them."
            )
    results.details["recorded_spectra"] = {"site_columns": list(read.dropna(axis="columns", how="all"))}
    return Sites(
        np.sqrt(slant_km**2 - depth_km**2),
        depth_km,
        first_known(numbers(read, "sediment_depth_km"), spectra.sediment_depth_km),
        first_known(numbers(read, "soil"), SOILS.index(spectra.soil)),
    )
