"""What a table says against itself, which a reader of its results should know."""

import re

import pandas as pd

from shakefit.core.phrases import counted
from shakefit.ingest.ledger import Ledger
from shakefit.ingest.reading.table import shorten
from shakefit.ingest.requirements import has_any
from shakefit.ingest.vocabulary import period_of

_RIGID_PERIOD_S, _MOST_OVER_PGA = 0.01, 1.2
"""So stiff an oscillator moves with the ground, but for a few per cent on very hard rock."""
_DOUBT = re.compile(r"(?i)inferred|estimated|assumed|uncertain|doubtful|suspect|unreliable|clipped|late.?trigger")


def report_doubts(table: pd.DataFrame, ledger: Ledger) -> None:
    """`table` has the user's columns too."""
    stand_ins = ledger.kept & has_any(table, "a_rms_stress_drop_mpa") & ~has_any(table, "a_rms_cm_s2", "arias_m_s")
    if stand_ins.any():
        ledger.cautions.append(
            f"For {counted(int(stand_ins.sum()), 'record')}, the file gives no rms acceleration (a_rms), only the "
            "stress drop that its authors worked out from it. The ratio of record to model is worked back from that "
            "stress drop, so it rests on the authors' distances and constants and cannot test them."
        )
    stiff = [name for name in table if 0 < (period_of(name) or 0) <= _RIGID_PERIOD_S]
    if (
        stiff
        and "pga_cm_s2" in table
        and (ratio := (table[stiff[0]] / table["pga_cm_s2"])[ledger.kept].median()) > _MOST_OVER_PGA
    ):
        ledger.cautions.append(
            f"The spectral acceleration at {period_of(stiff[0]):g} s is typically {ratio:.2g} times the PGA, where "
            "the two should be about equal. The file's short periods may be overstated, so read their bias with care."
        )
    for header in filter(_DOUBT.search, table):
        if table[header].dtype.kind == "b" and (marked := table[header][ledger.kept].sum()):
            name = header if header.isidentifier() else f"`{shorten(header, 120)}`"
            unmarked = f"not {name}" + f" or {name} is null" * table[header].hasnans
            ledger.cautions.append(
                f"The file's column '{shorten(header)}' marks {counted(int(marked), 'row')} as open to doubt. "
                f'Marked rows are used like the rest. To leave them out, add the filter "{unmarked}".'
            )
