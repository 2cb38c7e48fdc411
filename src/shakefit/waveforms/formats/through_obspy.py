"""Calling ObsPy, which is imported only when a file needs it."""

import io
import struct
import sys
import warnings
from typing import Any

from shakefit.waveforms.channel import UnusableError, broken

SAC_VERSION_AT = 304
_SAC_LONGITUDES_AT, _SAC_UNDEFINED = (128, 144), -12345


def read_stream(content: bytes, obspy_format: str, **options: Any) -> Any:
    """From bytes, as ObsPy would take a path for a pattern or an address."""
    import obspy

    if obspy_format == "SAC":
        _check_longitudes(content)
    # A complaint of libmseed's that quotes damaged bytes fails in ObsPy's callback, where nothing can catch it.
    garbled: list[object] = []
    usual_hook, sys.unraisablehook = sys.unraisablehook, garbled.append
    try:
        with warnings.catch_warnings(record=True) as complaints:
            warnings.simplefilter("always")
            stream = obspy.read(io.BytesIO(content), format=obspy_format, **options)
    except Exception as failure:  # ObsPy raises anything, down to a bare Exception, on a damaged file.
        raise unreadable(failure) from None
    finally:
        sys.unraisablehook = usual_hook
    if garbled:
        raise unreadable("a record's codes are not text")
    for complaint in complaints:
        # libmseed skips what it cannot decode, and only warns.
        if complaint.category.__name__ == "InternalMSEEDWarning" and "fractional second" not in str(complaint.message):
            raise unreadable(complaint.message)
    return stream


def _check_longitudes(sac: bytes) -> None:
    """ObsPy brings a longitude into range 360° at a time, which for a damaged one never ends."""
    order = "<" if sac[SAC_VERSION_AT] else ">"
    for at in _SAC_LONGITUDES_AT:
        (longitude,) = struct.unpack_from(f"{order}f", sac, at)
        if abs(longitude) > 360 and longitude != _SAC_UNDEFINED:
            raise unreadable(f"its header has the longitude {longitude:g}")


def unreadable(cause: object) -> UnusableError:
    """With a library's own complaint."""
    return broken(f"it is cut or damaged ({' '.join(str(cause).split())[:160]})")
