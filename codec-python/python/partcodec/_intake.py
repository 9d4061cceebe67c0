"""Whatever a caller gives to be written, as tables of the native module."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import ArgumentTypeError, DataError

DEFAULT_TABLE = "particles"
# A missing text is the empty one, as it is in a table that comes through Arrow.
MISSING_TEXT = ""


def to_tables(data: Any) -> list[_native.Table]:
    if isinstance(data, Mapping) and data and all(_is_table(value) for value in data.values()):
        return [_to_table(_checked_name(name), table) for name, table in data.items()]
    return [_to_table(DEFAULT_TABLE, data)]


def _is_table(value: Any) -> bool:
    return isinstance(value, Mapping) or hasattr(value, "columns") or _is_structured(value)


def _is_structured(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.names is not None


def _checked_name(name: object) -> str:
    if not isinstance(name, str):
        raise ArgumentTypeError(f"tables and columns are named by a str, not by {name!r}")
    return name


def _to_table(name: str, data: Any) -> _native.Table:
    if hasattr(data, "reset_index"):
        # In pandas, an index with a name is data. One without only tells where the rows once stood.
        data = data.reset_index(drop=not any(data.index.names))
    if hasattr(data, "__arrow_c_stream__"):
        try:
            return _native.Table.from_arrow(name, data.__arrow_c_stream__())
        except ImportError:
            # pandas needs pyarrow for that, and can also give its columns one by one.
            if not hasattr(data, "items"):
                raise
    if _is_structured(data):
        data = {field: data[field] for field in data.dtype.names}
    if not hasattr(data, "items"):
        raise ArgumentTypeError(f"expected a dict of arrays, a frame or an Arrow table, not {type(data).__name__}")
    return _native.Table(name, [_to_column(_checked_name(key), values) for key, values in data.items()])


def _to_column(name: str, values: Any) -> _native.Column:
    categorical = getattr(values, "cat", values)
    if hasattr(categorical, "categories") and hasattr(categorical, "codes"):
        labels = list(categorical.categories)
        if all(isinstance(label, str) for label in labels):
            return _from_codes(name, np.asarray(categorical.codes), labels)
    array = _to_array(name, values)
    if array.dtype.kind in "OSTU":
        return _from_texts(name, array)
    return _from_numbers(name, array)


def _to_array(name: str, values: Any) -> NDArray[Any]:
    if np.ma.is_masked(values):
        if values.dtype.kind != "f":
            raise DataError(f"column `{name}` has masked values, and only floats have a NaN for them", field=name)
        values = values.filled(np.nan)
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O" and not any(isinstance(item, str | bytes) for item in array.flat):
            # pandas and pyarrow give vectors as an array of arrays.
            array = np.array(array.tolist())
    except ValueError as cause:
        raise DataError(f"column `{name}` is no array: {cause}", field=name) from None
    if array.ndim == 0:
        raise DataError(f"column `{name}` needs a value for each row, and is a single one", field=name)
    return array


def _from_numbers(name: str, array: NDArray[Any], labels: list[str] | None = None) -> _native.Column:
    dtype = np.dtype(np.uint8) if array.dtype.kind == "b" else array.dtype
    if dtype.kind not in "iuf" or dtype.itemsize > 8:
        raise ArgumentTypeError(f"column `{name}` has the type {array.dtype}, which no column holds", field=name)
    # This copies only an array of another byte order, or with gaps.
    plain = np.ascontiguousarray(array, dtype.newbyteorder("="))
    width = int(np.prod(plain.shape[1:]))
    return _native.Column(name, f"{dtype.kind}{8 * dtype.itemsize}", width, plain.reshape(-1).view(np.uint8), labels)


def _from_codes(name: str, codes: NDArray[Any], labels: list[str]) -> _native.Column:
    is_missing = codes < 0
    codes = codes.astype(np.uint32)
    if is_missing.any():
        codes[is_missing] = len(labels)
        labels = [*labels, MISSING_TEXT]
    return _from_numbers(name, codes, labels)


def _from_texts(name: str, array: NDArray[Any]) -> _native.Column:
    if array.ndim != 1:
        raise DataError(f"column `{name}` has several texts in a row, and a column of labels holds one", field=name)
    code_of: dict[object, int] = {}
    codes = [code_of.setdefault(item, len(code_of)) for item in array.tolist()]
    return _from_numbers(name, np.array(codes, np.uint32), [_to_text(name, item) for item in code_of])


def _to_text(name: str, item: object) -> str:
    if isinstance(item, str):
        return item
    if isinstance(item, bytes):
        try:
            return item.decode()
        except UnicodeDecodeError:
            raise DataError(f"column `{name}` has the bytes {item!r}, which are not UTF-8", field=name) from None
    if item is None or (isinstance(item, float) and np.isnan(item)):
        return MISSING_TEXT
    raise ArgumentTypeError(f"column `{name}` has {item!r}, which is neither a text nor one of its numbers", field=name)
