"""From what users have (time differences, lists, files' variables, DataArrays) to plain values."""
import datetime
import sys
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import DOUBLE, FLOAT, INT

Array = NDArray[Any]

TYPES: dict[np.dtype[Any], int] = {
    np.dtype(np.float64): DOUBLE, np.dtype(np.float32): FLOAT, np.dtype(np.intc): INT}

SECONDS_IN = {"ms": 1e-3, "millisecond": 1e-3, "s": 1, "sec": 1, "second": 1, "min": 60,
              "minute": 60, "h": 3600, "hr": 3600, "hour": 3600, "d": 86400, "day": 86400}


def _stated_scale(dt: Any) -> float:
    """By the unit of a DataArray or a file's variable. One that is not known gets a warning."""
    unit = str(getattr(dt, "attrs", {}).get("units", getattr(dt, "units", "s"))) or "s"
    word = unit.lower().split(" since ")[0].strip()
    scale = SECONDS_IN.get(word, SECONDS_IN.get(word.removesuffix("s")))
    if scale is None:
        warnings.warn(f"`dt` is in {unit!r}, and is taken as seconds", stacklevel=2)
    return scale or 1


def seconds(dt: Any) -> float:
    if isinstance(dt, (int, float)):
        return float(dt)
    if hasattr(dt, "to_timedelta64"):  # pandas's total_seconds() drops the nanoseconds
        dt = dt.to_timedelta64()
    if type(dt).__module__.startswith("pandas") and hasattr(dt, "nanos"):  # an index's `freq`
        dt = np.timedelta64(dt.nanos, "ns")
    if isinstance(dt, datetime.timedelta):
        return dt.total_seconds()
    array = np.asanyarray(dt)
    if array.size != 1 or array.dtype.kind in "Mc":
        raise TypeError(f"`dt` must be one number of seconds or one time difference, not {dt!r}")
    if masked_cells(array) is not None:
        return np.nan
    if array.dtype.kind == "m":
        if np.datetime_data(array.dtype)[0] in ("Y", "M"):
            raise TypeError("`dt` is in months or years, which have no fixed length")
        return float(array.ravel()[0] / np.timedelta64(1, "s"))
    item = array.item()
    if isinstance(item, datetime.timedelta):
        return seconds(item)
    return float(item) * _stated_scale(dt)


def has_names(value: object) -> bool:
    """Whoever has a DataArray has imported xarray, so this package never needs to."""
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(value, (xarray.DataArray, xarray.Variable))


def masked_cells(array: Array) -> Array | None:
    """None if there are none."""
    mask = getattr(array, "mask", None) if isinstance(array, np.ma.MaskedArray) else None
    return mask if mask is not None and mask.any() else None


def readable(name: str, value: Any) -> Array:
    """An array of a type that the library reads, with NaN for what is masked."""
    if isinstance(value, (list, tuple)) and not all(isinstance(x, (int, float)) for x in value):
        value = [readable(name, part) for part in value]  # NumPy would drop the parts' masks
    given = np.asanyarray(value)
    if given.dtype.kind not in "biuf":
        raise TypeError(f"`{name}` must hold real numbers, not {given.dtype}")
    array, masked = np.asarray(given), masked_cells(given)
    if masked is not None:
        array = np.where(masked, np.nan, array)
    return array if array.dtype in TYPES and array.flags.aligned else array.astype(np.float64)


def in_place(name: str, value: Any) -> Array:
    """The value's own memory, with its mask."""
    array = value.load().data if has_names(value) else value
    if not isinstance(array, np.ndarray) or TYPES.get(array.dtype) not in (DOUBLE, FLOAT):
        raise TypeError(f"`{name}` must be a NumPy array or DataArray of native float64 or float32")
    return array
