"""A checked study as the rules and their jobs see it: plain data, quick to load."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from shakefit.core.errors import InputError, suggestion
from shakefit.core.files import read_json, write_json
from shakefit.workflow.workspace import INDEX, Workspace, digest, page_key

_SETTINGS_FOR_MEASURING = ("physics", "waveforms")
_BYTES_WORTH_TWO_CORES = 1_000_000
_FILES_OF_THE_INDEX = {"index.html": "report", "reproduction.csv": "papers", "figures": "report"}
_FILES_OF_A_PAGE = {
    "catalog.parquet": "catalog",
    "excluded.csv": "catalog",
    "report.html": "report",
    "figures": "report",
}


@dataclass(frozen=True)
class Plan:
    """Catalogs and return-period studies by page key, and the hash of the code behind each stage.

    `kept` pages are reports of earlier runs that stay in the index.
    `results` is the folder of results as a target on Snakemake's command line spells it.
    """

    workspace: Workspace
    catalogs: dict[str, dict[str, Any]]
    hazards: dict[str, dict[str, Any]]
    kept: dict[str, dict[str, Any]]
    check_papers: bool
    code: dict[str, str]
    results: str

    @property
    def pages(self) -> dict[str, dict[str, Any]]:
        return self.catalogs | self.hazards

    def save(self) -> None:
        write_json(self.workspace.plan_file, {name: value for name, value in vars(self).items() if name != "workspace"})

    @classmethod
    def load(cls, root: Path) -> Self:
        workspace = Workspace(root.absolute())
        return cls(workspace, **read_json(workspace.plan_file))

    def catalog_stage(self, key: str) -> Path:
        """The folder that holds catalog.parquet."""
        return self.workspace.stage(key, "gathered" if "batches" in self._ingested(key) else "ingest")

    def fits_stage(self, key: str) -> Path:
        """The folder that holds the questions' results. It is named for the kind, which tells Snakemake the rule."""
        stated = self.catalogs[key]["options"].get("kind") if key in self.catalogs else "hazard"
        return self.workspace.stage(key, "fits") / str(stated or self._ingested(key).get("kind"))

    @property
    def results_pattern(self) -> str:
        return self.results.replace("{", "{{").replace("}", "}}") + "/{file}"

    def receipt(self, file: str) -> Path:
        """The output of the job that publishes `file`. Snakemake takes a relative target to lie in the workspace."""
        return self.workspace.root / self.results / file

    def origin_of(self, file: str) -> tuple[str, str]:
        """The page and the earliest stage that make a file, which is named from the top of the results."""
        name, inner, *_ = [*file.split("/"), ""]
        if name in _FILES_OF_THE_INDEX:
            return INDEX, _FILES_OF_THE_INDEX[name]
        if page_key(name) not in self.pages:
            names = [page["name"] for page in self.pages.values()]
            raise InputError(f"This study has no catalog '{name}'. {suggestion(name, names)}")
        stage = _FILES_OF_A_PAGE.get(inner, "fits")
        return page_key(name), "fits" if stage == "catalog" and page_key(name) in self.hazards else stage

    def threads(self, key: str) -> int:
        """For a page's fits and its report. Small catalogs are done sooner side by side, on a core each."""
        table = self.catalog_stage(key) / "catalog.parquet"
        return 2 if table.exists() and table.stat().st_size > _BYTES_WORTH_TWO_CORES else 1

    def size(self, key: str) -> dict[str, int]:
        """The `rows`, `measures` and `bytes` of a table that has been read. Any other page has none."""
        return dict(self._ingested(key).get("size", {}))

    def batches(self, key: str) -> list[str]:
        """The batches that ingest split a catalog's accelerograms into; a table has none."""
        return list(self._ingested(key).get("batches", []))

    def settings(self, key: str) -> dict[str, Any]:
        """The part of the config that bears on a page's analysis, as far as ingest has told the catalog's kind."""
        if key in self.hazards:
            return {"hazard": self.hazards[key]["entry"]}
        settings, ingested = self.catalogs[key]["settings"], self._ingested(key)
        return {name: settings[name] for name in ingested.get("sections", ())}

    def settings_hash(self, key: str) -> str:
        settings = self.settings(key)
        return digest([settings, "residuals" in settings and self.catalogs[key]["own_models"]])

    def _ingested(self, key: str) -> dict[str, Any]:
        source = self.workspace.stage(key, "ingest") / "source.json"
        return dict(read_json(source)) if source.exists() else {}

    def measuring_hash(self, key: str) -> str:
        """Of what a survey of accelerograms depends on, beyond its files."""
        page = self.catalogs[key]
        settings = [page["settings"][name] for name in _SETTINGS_FOR_MEASURING]
        return digest([self.code["measure"], page["options"], settings])

    def drawn_on(self, key: str) -> dict[str, str]:
        """The keys of the catalogs that a return-period study takes its parameters from, by name."""
        return {name: page_key(name) for name in self.hazards[key]["catalogs"]}

    def failures(self) -> dict[str, dict[str, Any]]:
        """After a run, why each page that is not up to date is not: `message`, and whether it was `bad_input`."""
        failures = {job["key"]: job for job in self.workspace.unfinished_jobs()}
        for key in self.hazards:
            for name, catalog in self.drawn_on(key).items():
                if catalog in failures:
                    message = f"It draws on the catalog '{name}', which failed. Mend that one first."
                    failures[key] = {**failures[catalog], "message": message}
        return failures
