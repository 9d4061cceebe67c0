"""Columns as a pandas `DataFrame`. It needs no pyarrow."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas
from numpy.typing import NDArray

from ._errors import DataError
from ._frame import ColumnInfo


def to_data_frame(
    columns: Iterable[tuple[str, NDArray[Any], list[str] | None]], schema: Mapping[str, ColumnInfo]
) -> pandas.DataFrame:
    series: dict[str, Any] = {}
    for name, array, labels in columns:
        parts: dict[str, Any]
        if labels is not None:
            parts = {name: _categorical(array, labels)}
        elif array.ndim == 1:
            parts = {name: array}
        else:
            parts = {f"{name}_{suffix}": array[:, place] for place, suffix in enumerate(_suffixes(schema[name]))}
        if twice := parts.keys() & series.keys():
            raise DataError(f"splitting the vectors gives two columns `{min(twice)}`; rename one with select(map=...)")
        series.update(parts)
    return pandas.DataFrame(series, copy=False)


def _categorical(codes: NDArray[Any], labels: list[str]) -> Any:
    # A file may list a text twice, which pandas refuses.
    places, categories = pandas.factorize(np.array(labels, dtype=object))
    return pandas.Categorical.from_codes(places.take(codes), categories)


def _suffixes(column: ColumnInfo) -> list[str]:
    """These are the spellings by which the library finds the vector again."""
    if column.width <= 3:
        return list("xyz"[: column.width])
    return [str(place) for place in range(column.width)]
