"""Published ground-motion models, vectorised over records and periods. Each has a module, which holds its `MODEL`.

In a model's module `c` is its coefficients, a row a measure, and `s` the scenarios, a column a record. Coefficients
have the names that the paper gives them.
"""

from types import ModuleType

from shakefit.core.lazy import submodule


def __getattr__(name: str) -> ModuleType:
    return submodule(__name__, name)
