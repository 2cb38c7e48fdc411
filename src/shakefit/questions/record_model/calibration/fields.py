"""The spatial terms of the whole catalog: the source field, and the scatter that each kind of term leaves."""

import numpy as np
import pandas as pd

from shakefit.models.rvt import RvtModel
from shakefit.questions.record_model.calibration.job import Job
from shakefit.questions.record_model.calibration.result import Fields
from shakefit.questions.record_model.calibration.terms import Hypocentres, Learner
from shakefit.stats.field_fit import limits


def fields_of(job: Job, crossed_model: RvtModel, hypocentres: Hypocentres) -> Fields | None:
    learner, lines, maps = Learner(job.recordings, job.stations, hypocentres), [], []
    measures = [measure for measure in job.fitted if measure in job.recordings.gathered]
    for measure, ln_medians in job.ln_medians(crossed_model, job.recordings.records, measures).items():
        learnt = learner.learn(job.recordings.ln_observed(measure) - ln_medians)
        if not (learnt.crossed and learnt.kriged and learnt.network):
            continue
        crossed, split = learnt.crossed, learnt.kriged.variances
        estimates = {
            "sigma_ergodic": crossed.sigma,
            "sigma_single_station": np.hypot(crossed.tau or 0.0, crossed.phi_ss),
            "sigma_single_path": np.sqrt(split.event + split.remainder),
            "source_field_sd": np.sqrt(max((crossed.tau or 0.0) ** 2 - split.event, 0)),
            "source_length_km": split.source.length or np.nan,
            "path_field_sd": np.sqrt(max(crossed.phi_ss**2 - split.remainder, 0)),
            "path_length_km": split.path.length or np.nan,
        }
        line = {"measure": measure.name, "period_s": measure.period_s or np.nan, "n": crossed.n}
        found = limits(crossed, *learnt.network.surfaces(crossed))
        for name, value in estimates.items():
            low, high = found.get(name.removesuffix("_km"), (np.nan, np.nan))
            # A field that is not kept counts as zero, which may lie just outside the draws.
            line |= {name: value, f"{name}_low": np.minimum(low, value), f"{name}_high": np.maximum(high, value)}
        lines.append(line)
        field = hypocentres.places.assign(measure=measure.name, source_field_ln=learnt.kriged.source_field)
        maps.append(field[hypocentres.located])
    if not lines:
        return None
    return Fields(pd.DataFrame(lines), pd.concat(maps, ignore_index=True), int((~hypocentres.located).sum()))
