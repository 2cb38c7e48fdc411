"""The meaning of a catalog's words: stations, magnitude types, mechanisms, components and event types."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from shakefit.core.arrays import BoolArray, FloatArray
from shakefit.core.config.base import Kind
from shakefit.core.config.table import TableOptions
from shakefit.core.phrases import counted
from shakefit.ingest.ledger import Ledger
from shakefit.ingest.reading.table import shorten
from shakefit.ingest.vocabulary import Layout, horizontal_called, key_of, words

_MOMENT_MAGNITUDE = re.compile(r"mw.*|w|moment.*")
_NO_TYPE = ("unk", "un", "n", "u", "unknown", "na", "none")
_SEED_VERTICAL = re.compile(r"[a-z]{2}z")
_RAKE_TOLERANCE_DEG = 30


def each_distinct(text: pd.Series, test: Callable[[str], bool]) -> BoolArray:
    """Where `test` holds, asked once for each different text."""
    return np.asarray(text.isin([value for value in text.dropna().unique() if test(value)]), dtype=bool)


def tally(text: pd.Series, most: int = 5) -> str:
    counts = text.value_counts()
    return "; ".join(
        [f"{shorten(name)}: {count:,}" for name, count in counts.head(most).items()] + ["…"] * (len(counts) > most)
    )


def name_stations(table: pd.DataFrame, ledger: Ledger) -> None:
    """Put the network before the station's code, since one code in two networks is two stations."""
    if "station_id" in table and "network" in table and table["network"].notna().any():
        codes, networks = table["station_id"], table["network"]
        named = networks + "." + codes
        has_network = codes.str.contains(".", regex=False)
        if has_network.any():
            has_network &= codes.str.replace(r"\..*", "", regex=True) == networks
        if (changed := named.notna() & ~has_network).any():
            table["station_id"] = named.where(changed, codes)
            label = f"{ledger.origins['network'].source} and {ledger.origins.pop('station_id').source}"
            ledger.derived("station_id", label)


def report_doubtful_ids(table: pd.DataFrame, ledger: Ledger) -> None:
    """Ids are kept as they are written, though NA may mean none, and two spellings may mean one."""
    for name in table.columns.intersection(["event_id", "station_id"]):
        ids = table[name].dropna().drop_duplicates()
        if (ids == "NA").any():
            rows = counted(int((table[name] == "NA").sum()), "row")
            ledger.cautions.append(f"{name} is 'NA' in {rows}. If that means none, add --missing NA.")
        folded = ids.str.lower()
        if len(alike := folded[folded.duplicated()]):
            spellings = "' and '".join(map(shorten, ids[folded == alike.iloc[0]].head(2)))
            ledger.cautions.append(
                f"Some values of {name} differ only in letter case, such as '{spellings}', and count as different. "
                "If they are one, spell them alike."
            )


def type_magnitudes(table: pd.DataFrame, ledger: Ledger) -> None:
    if "_scale" in table:
        scales = table.pop("_scale")
        table["magnitude_type"] = scales.fillna(table["magnitude_type"]) if "magnitude_type" in table else scales
        ledger.derived("magnitude_type", "the magnitude's header")
    if "magnitude_type" in table and "magnitude" in table:
        # Networks write 0.00 with an unknown type for an event that was given no magnitude.
        placeholder = each_distinct(table["magnitude_type"], lambda name: key_of(name) in _NO_TYPE)
        placeholder = placeholder & (table["magnitude"] == 0).to_numpy()
        table["magnitude"] = table["magnitude"].mask(placeholder)
        reasons = pd.Series("0 of unknown type stands for none", np.flatnonzero(placeholder), dtype="str")
        ledger.faults["magnitude"] = pd.concat([ledger.faults["magnitude"], reasons])


def is_moment_magnitude(types: pd.Series) -> BoolArray:
    return each_distinct(types, lambda name: bool(_MOMENT_MAGNITUDE.fullmatch(key_of(name))))


def report_magnitude_types(table: pd.DataFrame, kind: Kind, ledger: Ledger) -> None:
    if "magnitude" not in table:
        return
    used = ledger.kept & table["magnitude"].notna().to_numpy()
    if "magnitude_type" not in table or table["magnitude_type"][used].isna().all():
        if kind != "seismicity" and used.any():
            ledger.notes.append("The file does not say which scale its magnitudes are on.")
        return
    types = table["magnitude_type"][used]
    others = types[~is_moment_magnitude(types)]
    if len(others):
        sentence = f"{len(others):,} of {len(types):,} magnitudes are not Mw ({tally(others.fillna('no type'))})"
        matters = kind == "records" and len(others) < len(types)
        (ledger.cautions if matters else ledger.notes).append(f"{sentence}; they are used as they stand.")


def mechanism_from_rake(rake_deg: FloatArray) -> pd.Series:
    """Strike slip within 30° of horizontal and thrust or normal within 30° of the dip, as in the NGA flatfiles."""
    tilt_deg = 90 - np.abs((rake_deg + 90) % 360 - 180)
    names = pd.array(["strike_slip", "thrust", "normal", "oblique"], dtype="str")
    steep_deg = 90 - _RAKE_TOLERANCE_DEG
    cases = [
        np.abs(tilt_deg) <= _RAKE_TOLERANCE_DEG,
        tilt_deg >= steep_deg,
        tilt_deg <= -steep_deg,
        ~np.isnan(tilt_deg),
    ]
    return pd.Series(names.take(np.select(cases, range(len(cases)), -1), allow_fill=True))


def _mechanism_called(word: str, known: dict[str, str]) -> str | None:
    """Two senses of slip in one cell, as in Wells and Coppersmith's RL-R or N/LL, are oblique."""
    if name := known.get(key_of(word.removesuffix(".0"))):
        return name
    senses = {known.get(key_of(part)) for part in re.split(r"[-/,+]", word)}
    if None in senses or "unknown" in senses:
        return None
    return senses.pop() if len(senses) == 1 else "oblique"


def name_mechanisms(table: pd.DataFrame, layout: Layout | None, ledger: Ledger) -> None:
    if "mechanism" in table:
        known = {key_of(word): name for name, spellings in words()["mechanisms"].items() for word in spellings}
        known |= layout.mechanisms if layout else {}
        written = table["mechanism"]
        names = {word: _mechanism_called(word, known) for word in written.dropna().unique()}
        strange = written[each_distinct(written, lambda word: names[word] is None)]
        named = {word: name for word, name in names.items() if name != "unknown"}
        table["mechanism"] = written.map(named).astype("str")
        if len(strange):
            ledger.cautions.append(
                f"The mechanism of {counted(len(strange), 'row')} is not a known word or code ({tally(strange)}). "
                "Write strike_slip, thrust, normal or oblique, or give the rake."
            )
        if ledger.origins["mechanism"].source == "mechanism" and not table["mechanism"].equals(written):
            # The file's own words stay, under another name.
            ledger.origins.pop("mechanism")
            ledger.derived("mechanism", "the words of mechanism")
    if "rake_deg" in table:
        from_rake = mechanism_from_rake(table["rake_deg"].to_numpy())
        given = table.get("mechanism", pd.Series(index=table.index, dtype="str"))
        if (given.isna() & from_rake.notna()).any():
            table["mechanism"] = given.fillna(from_rake)
            ledger.derived("mechanism", "rake")


def name_horizontals(table: pd.DataFrame, layout: Layout | None, ledger: Ledger) -> None:
    if "_horizontal" not in table:
        return
    found = table.pop("_horizontal")
    unstated = found == "unstated"
    if "component" in table:
        called = {word: horizontal_called(word) for word in table["component"].dropna().unique()}
        # Rows of the vertical are set aside later.
        called = {word: "as_recorded" if name == "vertical" else name for word, name in called.items()}
        found = found.mask(unstated & table["component"].notna(), table["component"].map(called))
    elif unstated.any() and layout:
        patterns = words()["horizontals"]["in_file_name"].items()
        if name := next((name for name, pattern in patterns if re.search(pattern, ledger.name.lower())), None):
            found = found.mask(unstated, name)
            ledger.notes.append(f"The measure is taken to be {name}, as the file's name says.")
    table["horizontal_measure"] = table["horizontal_measure"].fillna(found) if "horizontal_measure" in table else found
    if "horizontal_measure" not in ledger.origins:
        ledger.derived("horizontal_measure", f"the headers ({', '.join(found.dropna().unique())})")
    if (found == "vertical").any():
        ledger.cautions.append("The file gives the vertical component, and the models are of a horizontal one.")


def set_aside_verticals(table: pd.DataFrame, ledger: Ledger) -> None:
    if "component" in table:
        vertical = set(words()["components"]["vertical"])
        if {"u", "w"} & {key_of(name) for name in table["component"].dropna().unique()}:
            # In ESM's U, V, W the vertical is W.
            vertical = vertical - {"v"} | {"w"}
        found = each_distinct(
            table["component"], lambda name: key_of(name) in vertical or bool(_SEED_VERTICAL.fullmatch(key_of(name)))
        )
        ledger.set_aside(found, "vertical component")


def set_aside_other_events(table: pd.DataFrame, options: TableOptions, ledger: Ledger) -> None:
    """Set aside blasts, landslides and the like. A type of no known meaning is kept, and reported."""
    wanted = {key_of(name) for name in options.keep_event_types}
    if "event_type" not in table or "all" in wanted:
        return
    types = table["event_type"]

    def is_of(sort: str, name: str) -> bool:
        known, key = words()["event_types"], key_of(name)
        return key in known[f"{sort}_codes"] or any(key_of(word) in key for word in known[f"{sort}_words"])

    other = each_distinct(types, lambda name: is_of("other", name) and key_of(name) not in wanted)
    ledger.set_aside(other, "not an earthquake: " + types)
    known = each_distinct(
        types, lambda name: is_of("earthquake", name) or is_of("other", name) or key_of(name) in wanted
    )
    if len(strange := types[~known].dropna()):
        ledger.cautions.append(f"Events of a type with no known meaning are kept as earthquakes: {tally(strange)}.")
    if unseen := wanted - {key_of(name) for name in types.dropna().unique()}:
        ledger.cautions.append(
            f"No event is of the type to keep, {', '.join(sorted(unseen))}. There are: {tally(types)}."
        )
