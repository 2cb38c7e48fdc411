"""Every check of the papers, gathered into one table."""

from dataclasses import asdict
from importlib import import_module

import pandas as pd

from shakefit.results import Results

CHECKS = (
    "closed_forms",
    "energy_integral",
    "california",
    "radiation",
    "slip_length",
    "stress_drops",
    "b_value",
    "return_periods",
    "trifunac",
)


def reproduce() -> Results:
    """Results whose table "reproduction" has a row for each printed figure, paper by paper."""
    results = Results()
    claims = [claim for name in CHECKS for claim in import_module(f"shakefit.reproduction.{name}").claims(results)]
    table = pd.DataFrame([asdict(claim) for claim in claims])
    results.add_table("reproduction", table.sort_values("source", kind="stable"))
    return results
