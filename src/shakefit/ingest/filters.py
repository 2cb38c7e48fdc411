"""Conditions on rows, such as `4 <= magnitude < 6 and mechanism != 'normal'`.

A condition is parsed into a tree, and only the few kinds of node below are given a meaning: nothing is executed.
"""

import ast
import operator
import re
from collections.abc import Callable
from functools import reduce
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from shakefit.core.errors import InputError, suggestion
from shakefit.ingest.labels import flag_called
from shakefit.ingest.periods import ordinate_in
from shakefit.ingest.reading.table import shorten
from shakefit.ingest.vocabulary import key_of, quantities

_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_WORDS = {"true": True, "false": False, "null": None, "none": None}
_SYMBOLS = {
    "=": "==",
    "≥": ">=",
    "≤": "<=",
    "≠": "!=",
    "−": "-",
    "&": " and ",
    "&&": " and ",
    "|": " or ",
    "||": " or ",
}
_TOKEN = re.compile(r"""`[^`]*`|'[^']*'|"[^"]*"|[<>!=]=|&&|\|\||[=≥≤≠−&|]|\b(?:AND|OR|NOT|IN|IS)\b""")
_LONGEST = 5_000


def _period(header: str) -> float | None:
    return ordinate.period_s if (ordinate := ordinate_in(header)) else None


def column_called(table: pd.DataFrame, name: str, place: str) -> str:
    """The column that the user means by `name`: that very one, or else the only one like it."""
    if name in table:
        return name
    # The decimal point is all that tells SA(1.0) from SA(10).
    alike = [header for header in table if key_of(header) == key_of(name) and _period(header) == _period(name)]
    alike = [header for header in alike if header not in quantities() or not quantities()[header].late] or alike
    if len(alike) == 1:
        return str(alike[0])
    with_unit = [one.name for one in quantities().values() if one.short == name and one.name in table]
    hint = f"Did you mean '{with_unit[0]}'?" if with_unit else suggestion(name, table.columns)
    raise InputError(f"{place}: there is no column '{name}'. {shorten(hint, 400)}")


def _is_flag(column: pd.Series) -> bool:
    named = column.name in quantities() and quantities()[str(column.name)].form == "flag"
    return named and column.dtype.kind == "f" and bool(column.dropna().isin([0, 1]).all())


class Condition:
    """One filter, read against one table. `unseen` collects the texts that it asks for and no row has."""

    def __init__(self, text: str, table: pd.DataFrame, name: str) -> None:
        self.table, self.place = table, f'{name}, filter "{shorten(text, 200)}"'
        self.unseen: list[str] = []
        self._quoted: dict[str, str] = {}
        self._source = _TOKEN.sub(self._respell, text).strip()

    def _respell(self, found: re.Match[str]) -> str:
        token = found[0]
        if token[0] == "`":
            self._quoted[name := f"quoted_header_{len(self._quoted)}"] = token[1:-1]
            return name
        return token.replace("\\", "\\\\") if token[0] in "'\"" else _SYMBOLS.get(token, token.lower())

    def _refuse(self, why: str) -> NoReturn:
        raise InputError(
            f"{self.place}: {why}. Write conditions such as magnitude >= 4, station_id not in ['A', 'B'] or "
            "`PGA (g)` > 0.01, joined by and, or, not."
        )

    def holds(self) -> pd.Series:
        """True or false for each row, and null where a value that it needs is missing."""
        try:
            if len(self._source) > _LONGEST:
                self._refuse("it is too long")
            return self._truth(ast.parse(self._source, mode="eval").body)
        except InputError:
            raise
        except (SyntaxError, ValueError, RecursionError, MemoryError, OverflowError):
            self._refuse("it cannot be read")

    def _truth(self, node: ast.expr) -> pd.Series:
        if isinstance(node, ast.BoolOp):
            return reduce(
                operator.and_ if isinstance(node.op, ast.And) else operator.or_, map(self._truth, node.values)
            )
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            return ~self._truth(node.operand)
        if isinstance(node, ast.Compare):
            sides = [node.left, *node.comparators]
            return reduce(operator.and_, map(self._compare, sides, node.ops, sides[1:]))
        value = self._value(node)
        if not (isinstance(value, pd.Series) and (value.dtype.kind == "b" or _is_flag(value))):
            self._refuse(f"'{ast.unparse(node)}' is not true or false")
        return value.astype("boolean")

    def _compare(self, left: ast.expr, sign: ast.cmpop, right: ast.expr) -> pd.Series:
        if isinstance(sign, ast.In | ast.NotIn):
            items = right.elts if isinstance(right, ast.List | ast.Tuple | ast.Set) else [right]
            nothing = pd.Series(False, self.table.index, dtype="boolean")
            found = reduce(operator.or_, (self._compare(left, ast.Eq(), item) for item in items), nothing)
            return found if isinstance(sign, ast.In) else ~found
        first = self._value(left)
        second = self._value(right, beside=first)
        if not isinstance(first, pd.Series) and not isinstance(second, pd.Series):
            self._refuse("it compares no column")
        if second is None and isinstance(sign, ast.Is | ast.IsNot | ast.Eq | ast.NotEq):
            return (first.isna() if isinstance(sign, ast.Is | ast.Eq) else first.notna()).astype("boolean")
        if type(sign) not in _OPERATORS or first is None or second is None:
            self._refuse("'is' and null go only together, as in depth_km is null")
        equality = isinstance(sign, ast.Eq | ast.NotEq)
        first, second = self._alike(first, second, left, equality), self._alike(second, first, right, equality)
        try:
            result = _OPERATORS[type(sign)](first, second)
        except TypeError:
            self._refuse(f"'{ast.unparse(left)}' and '{ast.unparse(right)}' cannot be compared")
        return result.astype("boolean").mask(pd.isna(first) | pd.isna(second))

    def _alike(self, value: Any, other: Any, node: ast.expr, equality: bool) -> Any:
        """A constant in the type of the column that it is compared with."""
        if isinstance(value, pd.Series):
            return value
        if other.dtype.kind == "M":
            return pd.to_datetime(self._iso(value if isinstance(value, str) else f"{value:g}"), utc=True)
        if other.dtype.kind == "O" and (equality or isinstance(value, str)):
            text = value if isinstance(value, str) else ast.get_source_segment(self._source, node)
            if equality and not (other == text).any():
                self.unseen.append(str(text))
            return text
        if isinstance(value, str) and _is_flag(other) and not np.isnan(flag := flag_called(value, {})):
            return flag
        if isinstance(value, str) or other.dtype.kind == "O":
            self._refuse("it compares text with a number")
        return value

    def _iso(self, text: str) -> str:
        if not re.match(r"\d{4}(-|$)", text):
            self._refuse("a time is written in quotes, as '2024-01-31'")
        return text

    def _value(self, node: ast.expr, beside: Any = None) -> Any:
        if isinstance(node, ast.Constant) and isinstance(node.value, str | int | float | None):
            return node.value
        if isinstance(node, ast.Name):
            name = self._quoted.get(node.id, node.id)
            if name not in self.table and name.lower() in _WORDS:
                return _WORDS[name.lower()]
            is_text = isinstance(beside, pd.Series) and beside.dtype.kind == "O"
            if is_text and name not in self.table and (beside == name).any():
                self._refuse(f"text needs quotes, as '{name}'")
            return self.table[column_called(self.table, name, self.place)]
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            return -self._number(node.operand)
        if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
            with np.errstate(all="ignore"):
                return _OPERATORS[type(node.op)](self._number(node.left), self._number(node.right))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "abs" and len(node.args) == 1:
            return abs(self._number(node.args[0]))
        self._refuse(f"'{shorten(ast.unparse(node))}' has no meaning in a filter")

    def _number(self, node: ast.expr) -> Any:
        value = self._value(node)
        if isinstance(value, pd.Series) and value.dtype.kind in "fiu":
            return value
        if not isinstance(value, int | float):
            self._refuse(f"'{ast.unparse(node)}' is not a number")
        return np.float64(value)
