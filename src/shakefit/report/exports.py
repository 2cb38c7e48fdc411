"""The result tables that are published beside a page."""

from pathlib import Path

from shakefit.files import write_csv, write_json
from shakefit.results import Results

_AT_THE_TOP = ("excluded", "residuals", "event_terms", "station_terms")


def exported_files(results: Results) -> dict[str, str]:
    """Each published table's path from the page."""
    return {
        name: f"{'' if name in _AT_THE_TOP else 'tables/'}{name}.{suffix}" for name, suffix in results.exports.items()
    }


def write_exports(results: Results, folder: Path) -> None:
    write_json(folder / "summary.json", results.summary)
    write_csv(folder / "fits.csv", results.fits_table())
    for name, file in exported_files(results).items():
        path = folder / file
        path.parent.mkdir(exist_ok=True)
        if results.exports[name] == "csv":
            write_csv(path, results.tables[name])
        else:
            results.tables[name].to_parquet(path, index=False)
