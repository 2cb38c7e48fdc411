"""Calling ObsPy, which is imported only when a file needs it."""

import io
import warnings
from typing import Any

from shakefit.waveforms.channel import UnusableError


def read_stream(content: bytes, obspy_format: str, **options: Any) -> Any:
    """From bytes, as ObsPy would take a path for a pattern or an address."""
    import obspy

    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        try:
            stream = obspy.read(io.BytesIO(content), format=obspy_format, **options)
        except Exception as failure:  # ObsPy raises anything, down to a bare Exception, on a damaged file.
            raise _damaged(failure) from None
    for complaint in complaints:
        # libmseed skips what it cannot decode, and only warns.
        if complaint.category.__name__ == "InternalMSEEDWarning" and "fractional second" not in str(complaint.message):
            raise _damaged(complaint.message)
    return stream


def _damaged(cause: object) -> UnusableError:
    return UnusableError(f"it is cut or damaged ({' '.join(str(cause).split())[:160]}); fetch the file again")
