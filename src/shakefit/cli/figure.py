"""`shakefit figure`: one figure of a finished report, as PDF with its data."""

from pathlib import Path
from typing import Annotated

import typer

from shakefit.core.errors import InputError


def command(
    results: Annotated[Path, typer.Argument(metavar="FOLDER", help="A catalog's results, such as results/flatfile.")],
    name: Annotated[str | None, typer.Argument(help="The figure. Without it, the names are listed.")] = None,
    measure: Annotated[str | None, typer.Option(metavar="NAME", help="For a figure of the explorer.")] = None,
    model: Annotated[str | None, typer.Option(metavar="NAME", help="Likewise.")] = None,
    event: Annotated[str | None, typer.Option(metavar="ID", help="Likewise.")] = None,
    station: Annotated[str | None, typer.Option(metavar="ID", help="Likewise.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="A .pdf, .svg or .png.  [default: NAME.pdf]")] = None,
) -> None:
    """Save one figure of a report, and its data as CSV beside it. Nothing is refitted."""
    from shakefit.core.measures import Measure
    from shakefit.questions.account.view import page_of
    from shakefit.report.drawing import save_figure
    from shakefit.report.figure_data import save_figure_data
    from shakefit.workflow.stored import stored_answers

    page = page_of(results.resolve().name, stored_answers(results))
    if name is None:
        print(*page.figure_names, sep="\n")
        return
    choices = {"measure": measure and Measure.parse(measure).name, "model": model, "event": event, "station": station}
    figure, out = page.figure(name, {key: value for key, value in choices.items() if value}), out or Path(f"{name}.pdf")
    if out.suffix.lower() not in (".pdf", ".svg", ".png"):
        raise InputError(f"--out {out}: a figure is saved as .pdf, .svg or .png. End the name with one of those.")
    for path in (out, out.with_suffix(".csv")):
        if path.exists():
            raise InputError(f"{path} exists, and would be overwritten. Delete it, or choose another name with --out.")
    save_figure(figure, out)
    save_figure_data(figure, out.with_suffix(".csv"))
    print(f"Wrote {out} and {out.with_suffix('.csv')}.")
