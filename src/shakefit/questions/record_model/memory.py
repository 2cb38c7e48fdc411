"""The memory that a catalog's fits will need. The constants were measured on 22,000 and 220,000 records."""

from collections.abc import Sequence

from shakefit.core.cores import CORES
from shakefit.core.memory import require_memory
from shakefit.core.phrases import counted
from shakefit.core.shelf import has_shelf
from shakefit.predictors.predictor import Predictor
from shakefit.predictors.records import Records
from shakefit.questions.record_model.settings import Settings

BYTES_A_RECORD = 1500
BYTES_A_RESIDUAL = 45
"""Where there is no shelf for them."""
BYTES_A_MEASURE_CALIBRATED = 50
BYTES_A_MEASURE_HELD_OUT = 24
"""For each model that the calibrated one is scored against."""
CALIBRATED_MODELS = 3


def require_room(records: Records, predictors: Sequence[Predictor], settings: Settings) -> None:
    measures, calibrated, rivals = len(records.measures), settings.calibration.enabled, settings.residuals.compare
    a_record = BYTES_A_RECORD + calibrated * measures * BYTES_A_MEASURE_CALIBRATED
    a_record = a_record * CORES.get() + calibrated * measures * len(rivals) * BYTES_A_MEASURE_HELD_OUT
    if not has_shelf():
        samples = sum(each.supports(measure) for each in predictors for measure in records.measures)
        a_record += BYTES_A_RESIDUAL * (samples + calibrated * measures * CALIBRATED_MODELS)
    ways_out = {
        "analyse fewer measures (residuals.measures, or --measure pga)": measures > 1,
        "compare fewer models": len(rivals) > 1,
        "set calibration.enabled to false": calibrated,
        "work on one core with --cores 1": CORES.get() > 1,
        "use the command shakefit run, which keeps finished measures on disk": not has_shelf() and measures > 1,
    }
    require_memory(
        f"Fitting {counted(len(records), 'record')} at {counted(measures, 'measure')}",
        records.table.memory_usage().sum() + len(records) * a_record,
        ", ".join(["Keep fewer records with --filter 'magnitude >= 4'", *filter(ways_out.get, ways_out)]),
    )
