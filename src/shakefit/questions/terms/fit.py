"""Each residual split into bias, event term, station term and remainder, and what the parts show."""

from shakefit.core.config.base import Section as Settings
from shakefit.ingest.catalog import Catalog
from shakefit.questions.bag import Results
from shakefit.questions.terms.diagnostics import add_diagnostics
from shakefit.questions.terms.levels import add_term_tables
from shakefit.questions.terms.ranking import add_ranking
from shakefit.questions.terms.samples import Rows, leading_samples, samples_of
from shakefit.questions.terms.splitting import Splitter
from shakefit.questions.terms.statistics import add_group_statistics, add_statistics
from shakefit.questions.terms.trends import add_trends

PAPER_MODEL = "hanks_mcguire_1981"
MOST_GROUPS_FOR_ALL_MODELS = 20


def analyse(catalog: Catalog, settings: Settings, results: Results) -> None:
    results.summary["residuals"] = {}
    if "residuals" not in results.tables:
        return
    rows = Rows(catalog.table, results.tables["record_inputs"])
    samples, splitter = samples_of(results.tables["residuals"]), Splitter(rows)
    splits = add_statistics(samples, splitter, results)
    add_term_tables(splits, rows, results)
    add_ranking(samples, rows, results)

    leading = leading_samples(samples, preferred=("calibrated", PAPER_MODEL))
    detailed = [sample for sample in samples if sample in leading or sample.model == PAPER_MODEL]
    if "group" in catalog.table:
        few = catalog.table["group"].nunique() <= MOST_GROUPS_FOR_ALL_MODELS
        add_group_statistics(samples if few else detailed, splitter, results)
    add_trends({sample: splits[sample] for sample in detailed if sample in splits}, splitter, results)
    add_diagnostics({sample: splits[sample] for sample in leading if sample in splits}, rows, results)
