"""Run by the user's OpenQuake interpreter, which need not have shakefit, with the arguments CLASS FOLDER.

FOLDER holds inputs.npz, with a value a record under each of OpenQuake's parameter names, and the measures under
`imts`, each after an underscore. This writes account.json there and, unless that names a fault, outputs.npz.
"""

import json
import sys
from pathlib import Path
from typing import Any


def evaluate(name: str, folder: Path) -> dict[str, Any]:
    try:
        import numpy as np
        from openquake.hazardlib import contexts, gsim
    except ImportError as error:
        return {"fault": "no_openquake", "detail": str(error)}

    classes = gsim.get_available_gsims()
    if name not in classes:
        return {"fault": "unknown_class", "detail": sorted(classes)}
    model, inputs = classes[name](), {key[1:]: values for key, values in np.load(folder / "inputs.npz").items()}
    needed = sorted({*model.REQUIRES_DISTANCES, *model.REQUIRES_RUPTURE_PARAMETERS, *model.REQUIRES_SITES_PARAMETERS})
    if lacking := [parameter for parameter in needed if parameter not in inputs]:
        return {"fault": "lacking", "detail": lacking}

    # Some models are tables by magnitude, and are given one magnitude at a time.
    by_magnitude, order = hasattr(model, "gmpe_table") and bool(model.gmpe_table), np.argsort(inputs["mag"])
    kinds = {kind.__name__ for kind in model.DEFINED_FOR_INTENSITY_MEASURE_TYPES}
    magnitudes = [f"{magnitude:.2f}" for magnitude in np.unique(inputs["mag"])]
    outputs = {}
    for imt in (str(each) for each in inputs["imts"] if each.partition("(")[0] in kinds):
        try:
            maker = contexts.simple_cmaker([model], [imt], mags=magnitudes)
            context = maker.new_ctx(len(order))
            for parameter in inputs.keys() & set(context.dtype.names):
                context[parameter] = inputs[parameter][order]
            found = maker.get_mean_stds([context], split_by_mag=by_magnitude)
        except KeyError as error:
            if imt.partition("(")[0] in str(error):  # The period lies outside its table of coefficients.
                continue
            raise
        outputs[imt] = found[:, 0, 0][:, np.argsort(order)]
    np.savez(folder / "outputs.npz", **outputs)
    return {"needed": needed}


if __name__ == "__main__":
    Path(sys.argv[2], "account.json").write_text(json.dumps(evaluate(sys.argv[1], Path(sys.argv[2]))))
