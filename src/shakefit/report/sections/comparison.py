"""Catalogs side by side."""

from collections.abc import Mapping
from typing import Any

from shakefit.report.blocks import Section


def comparison(summaries: Mapping[str, Mapping[str, Any]]) -> Section:
    return Section("Side by side")
