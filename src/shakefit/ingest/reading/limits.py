"""How large an input may be."""

from shakefit.core.errors import InputError
from shakefit.core.memory import require_memory

MAX_BYTES = 4 * 2**30
MAX_WORKBOOK_BYTES = 2**30
MAX_ROWS = 20_000_000
MAX_COLUMNS = 5_000
MAX_LINE_BYTES = 2**20
# Past this many cells, only the columns that are recognised or named in the options are read.
MAX_CELLS_READ_WHOLE = 50_000_000
# The peak while a table is read and converted, measured on 14 million cells of CSV.
BYTES_A_CELL = 26


def check_memory(name: str, need_bytes: int) -> None:
    require_memory(f"Reading {name}", need_bytes, "Split it, cut it down to the rows and columns that you need")


def check_limit(name: str, amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise InputError(f"{name} has more than {limit:,} {what}, which is the limit. Split it, or cut it down.")
