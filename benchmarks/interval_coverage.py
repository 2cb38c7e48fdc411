"""How often each interval, test and verdict holds on synthetic data with a planted truth, as a Markdown table.

python benchmarks/interval_coverage.py [AREA ...] [--share 0.2]
"""

import argparse
import sys
import time
from pathlib import Path

if __name__ != "__main__":
    # numba looks for the package of this name, and from a benchmark in this folder it would find this file.
    raise ImportError("benchmarks/interval_coverage.py is a script, and not the package coverage.")

sys.path[0] = str(Path(__file__).resolve().parents[1] / "tests")

from planted import harness  # noqa: E402

OUTCOMES = {harness.Interval: "covers", harness.PValue: "false alarms", harness.Verdict: "wrong"}


def line(row):
    share = 1 - row.missed if row.kind is harness.Interval else row.missed
    result = f"{OUTCOMES[row.kind]} {100 * share:.1f}%"
    width = "" if row.width is None else f"{'×' if row.ratio else ''}{row.width:.3g}"
    return f"| {row.name} | {row.design} | {result if row.holds else f'**{result}**'} | {width} | {row.repeats} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("areas", nargs="*", metavar="AREA", help=f"of {', '.join(harness.areas())}; all by default")
    parser.add_argument("--share", type=float, default=1.0, help="run this share of the repeats")
    arguments = parser.parse_args()
    if unknown := set(arguments.areas) - set(harness.areas()):
        parser.error(f"no area is called {', '.join(sorted(unknown))}")
    rows = []
    for area in arguments.areas or harness.areas():
        started = time.process_time()
        found = harness.tally(harness.simulate(area, share=arguments.share))
        print(f"### {area.replace('_', ' ').capitalize()}\n")
        print("| what | design | result | median width | repeats |\n|---|---|---|---|---|")
        print(*map(line, sorted(found, key=lambda row: row.name)), "", sep="\n", flush=True)
        print(f"{area} took {time.process_time() - started:.0f} s of CPU.", file=sys.stderr)
        rows += found
    print(
        f"{sum(row.holds for row in rows)} of {len(rows)} rows hold. A row in bold is an interval that covers less than"
        " 92% or more than 98%, or a test or verdict that is wrong in more than 8%."
    )
    return int(any(row.clearly_fails for row in rows))


sys.exit(main())
