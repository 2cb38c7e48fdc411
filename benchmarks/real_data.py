"""Where the benchmarks find the real files, which may not be redistributed."""

import os
from pathlib import Path

DATA = Path(os.environ.get("SHAKEFIT_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data")).resolve()
