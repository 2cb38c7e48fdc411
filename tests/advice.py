"""Doing as a refusal says. Each flag that it suggests must lead on, and never to the same refusal."""

import itertools
import re

from shakefit.core.errors import InputError

_CLAUSES = r"; |, or (?!ln)| or (?=--)|\. (?=[A-Z])"
_FLAG = re.compile(r"(--[a-z-]+)(?: (?:'([^']+)'|([,.](?=\s|$)|[^\s,;:()]*[^\s,;:().])))?")
_KINDS = ["records", "ruptures", "stress_drops", "seismicity"]
# What a user might put in the place of a word in capitals.
_STAND_INS = {
    "HEADER": [str(number) for number in range(1, 13)],
    "UNIT": ["g", "cm/s2", "m", "cm", "km", "MPa", "N.m", "m/s"],
    "NAME": ["magnitude"],
    "N": ["0", "1", "2", "3"],
}
_PLAIN = {"--kind": "kind", "--sheet": "sheet", "--decimal": "decimal", "--date-order": "date_order"}
_PLAIN |= {"--encoding": "encoding", "--header-row": "header_row"}


def _cause(message):
    """What is wrong, without the way out and the list of columns."""
    return re.split(r"\. (?=[A-Z])|\(", message)[0]


def _changes(flag, value, message):
    """Each way to obey one flag, as options. None where it asks for what only the user has, such as a file."""
    if flag in ("--column", "--unit") and "=" in value:
        name, _, text = value.partition("=")
        pairs = itertools.product(_STAND_INS.get(name, [name]), _STAND_INS.get(text, [text]))
        return [{f"{flag[2:]}s": {name: text}} for name, text in pairs]
    if flag == "--kind" and value not in _KINDS:
        return [{"kind": kind} for kind in _KINDS]
    if flag == "--header-row" and not value.isdigit():
        return [{"header_row": row} for row in _STAND_INS["N"]]
    if flag == "--missing":
        return [{"missing_values": re.findall(r"such as '([^']*)'", message)}]
    if flag in _PLAIN and value and not value.isupper():
        return [{_PLAIN[flag]: value}]
    return [{flag[2:].replace("-", "_"): True}] if flag in ("--drop-duplicates", "--slip-from-moment") else None


def _merged(options, changes):
    merged = dict(options)
    for key, value in itertools.chain.from_iterable(change.items() for change in changes):
        merged[key] = {**(merged.get(key) or {}), **value} if isinstance(value, dict) else value
    return merged


def follow_advice(message, options, load):
    """Try each way out in `message`, and return how many there were. `load` takes options."""
    followed = 0
    # The first sentence may quote the flag that was wrong.
    for clause in re.split(_CLAUSES, re.split(r"\. (?=[A-Z])", message, maxsplit=1)[-1]):
        flags = [(flag, quoted or bare) for flag, quoted, bare in _FLAG.findall(clause) if flag != "--"]
        ways = [_changes(flag, value, message) for flag, value in flags]
        if not ways or None in ways:
            continue
        for changes in itertools.product(*ways):
            try:
                load(_merged(options, changes))
                break
            except InputError as error:
                if _cause(str(error)) != _cause(message):
                    break
        else:
            raise AssertionError(f"Following '{clause}' leads back to: {message}")
        followed += 1
    return followed
