"""What a table says against itself, which a reader of its results should know."""

import re

import pandas as pd

from shakefit.core.phrases import counted
from shakefit.ingest.ledger import Ledger
from shakefit.ingest.reading.table import shorten
from shakefit.ingest.requirements import has_any

_DOUBT = re.compile(r"(?i)inferred|estimated|assumed|uncertain|doubtful|suspect|unreliable|clipped|late.?trigger")


def report_doubts(table: pd.DataFrame, ledger: Ledger) -> None:
    """`table` has the user's columns too."""
    stand_ins = ledger.kept & has_any(table, "a_rms_stress_drop_mpa") & ~has_any(table, "a_rms_cm_s2", "arias_m_s")
    if stand_ins.any():
        ledger.cautions.append(
            f"For {counted(int(stand_ins.sum()), 'record')}, the file gives no a_rms, only the stress drop that its "
            "authors worked out from it. Their ratios of record to model are back-calculated from that stress drop, "
            "so they rest on the authors' distances and constants and do not test them."
        )
    for header in filter(_DOUBT.search, table):
        if table[header].dtype.kind == "b" and (marked := table[header][ledger.kept].sum()):
            ledger.cautions.append(
                f"The file marks {counted(int(marked), 'row')} as {shorten(header)}. They are used like the rest; "
                "a filter on that column leaves them out."
            )
