"""Run by published.py in OpenQuake's own interpreter: INPUTS.npz OUTPUT.npz, then the names of models."""

import sys
import time

import numpy as np
from openquake.hazardlib import contexts, valid

REPEATS = 5


def main(inputs_path, output_path, *names):
    inputs, found = dict(np.load(inputs_path)), {}
    measures = [f"SA({period_s:g})" for period_s in inputs.pop("period_s")]
    for name in names:
        maker = contexts.simple_cmaker([valid.gsim(name)], measures)
        rows = maker.new_ctx(len(inputs["mag"]))
        for column in inputs.keys() & set(rows.dtype.names):
            rows[column] = inputs[column]
        seconds = []
        for _ in range(REPEATS):
            start = time.process_time()
            values = maker.get_mean_stds([rows], split_by_mag=False)
            seconds.append(time.process_time() - start)
        found[name], found[f"{name} seconds"] = values[:, 0], min(seconds)
    np.savez(output_path, **found)


if __name__ == "__main__":
    main(*sys.argv[1:])
