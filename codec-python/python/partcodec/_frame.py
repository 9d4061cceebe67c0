"""One moment of a simulation."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _native, _settings
from ._errors import ArgumentTypeError, UsageError
from ._settings import Names, Selection
from ._source import Source

if TYPE_CHECKING:
    import pandas
    from numpy.typing import NDArray

_KINDS = {"i": "int", "u": "uint", "f": "float"}


class ColumnInfo(NamedTuple):
    """A column without its values. `dtype` is numpy's name, and `width` the numbers in a row."""

    dtype: str
    width: int
    has_labels: bool
    component_names: list[str] | None

    def __str__(self) -> str:
        if self.has_labels:
            return "labels"
        return self.dtype if self.width == 1 else f"{self.dtype} x {self.width}"


class Origin(NamedTuple):
    """How to get a frame again."""

    source: Source
    number: int
    selections: tuple[Selection, ...] = ()

    def narrowed(self, selection: Selection) -> Origin:
        return Origin(self.source, self.number, (*self.selections, selection))

    def open(self) -> _native.Frame:
        frame = self.source.native.frame(self.number)
        for selection in self.selections:
            frame = frame.select(selection)
        return frame


class Frame:
    """The time, the metadata and the tables of one moment. A `Dataset` makes them.

    Like a data frame, it stands for its default table: `frame[name]` is a column, `len(frame)` counts the rows, and
    iterating gives the names. `select` chooses another table. A column is read when it is first asked for, and
    kept. pyarrow, Polars and DuckDB take a frame as a table. A pickle holds where it came from, and no values.
    """

    def __init__(self, origin: Origin, native: _native.Frame | None = None) -> None:
        self._origin = origin
        self._opened = native

    @property
    def _stored(self) -> _native.Frame:
        if self._opened is None:
            self._opened = self._origin.open()
        return self._opened

    @property
    def index(self) -> int:
        """The frame's number in the whole dataset, counted from 0."""
        return self._origin.number

    @property
    def time(self) -> float | None:
        """The simulation time, if the file has one."""
        return self._stored.time

    @property
    def meta(self) -> dict[str, Any]:
        """A copy of what the file says besides its tables, such as the `box`."""
        return self._stored.meta

    @property
    def tables(self) -> list[str]:
        """The names of all tables."""
        return self._stored.tables

    @property
    def table(self) -> str | None:
        """The name of the default table, or None if there is no table."""
        return self._stored.table

    @property
    def columns(self) -> list[str]:
        """The names of the default table's columns, as the file has them."""
        return self._stored.columns

    @property
    def schema(self) -> dict[str, ColumnInfo]:
        """The type and the width of each column. Nothing is read."""
        return {
            name: ColumnInfo(_KINDS[dtype[0]] + dtype[1:], width, has_labels, component_names)
            for name, dtype, width, has_labels, component_names in self._stored.describe_columns()
        }

    def __getitem__(self, name: str) -> NDArray[Any]:
        """A column as a read-only array of shape `(n,)` or `(n, width)`. One of labels gives its codes.

        The name need not be the file's own: `position` also finds `x`, `y` and `z`.
        """
        return self._column(name).view()

    def labels(self, name: str) -> list[str] | None:
        """The texts that a column's codes stand for in this frame, or None for a column of numbers."""
        return self._column(name).labels

    def texts(self, name: str) -> NDArray[Any]:
        """The text in each row of a column of labels, as an array of `str` objects."""
        column = self._column(name)
        labels = column.labels
        if labels is None:
            raise UsageError(f"the column `{name}` has numbers, and no labels")
        return _look_up(column.view(), labels)

    def select(
        self,
        *,
        table: str | None = None,
        columns: Names | None = None,
        rows: slice | range | None = None,
        map: Mapping[str, Names] | None = None,
    ) -> Frame:
        """A frame of one table, or of a part of it. Nothing is read.

        `map={"position": ["c0", "c1", "c2"]}` makes one column of others, or renames one.
        """
        if table is None:
            table = self.table
        if isinstance(rows, slice) and any(end is not None and end < 0 for end in (rows.start, rows.stop)):
            rows = slice(*rows.indices(len(self.select(table=table))))
        selection = _settings.selection(table, columns, rows, map)
        return Frame(self._origin.narrowed(selection), self._stored.select(selection))

    def load(self) -> Frame:
        """The same frame with all its values in memory. That takes one pass over the file for all columns."""
        return Frame(self._origin, self._stored.load())

    def to_dict(self) -> dict[str, NDArray[Any]]:
        """The columns as arrays of your own, which you may change. Labels come as their texts.

        They are read straight into these arrays, unless the frame is loaded: then they are copied.
        """
        taken = self._stored.take_arrays()
        return {name: array if labels is None else _look_up(array, labels) for name, array, labels in taken}

    def to_pandas(self) -> pandas.DataFrame:
        """The default table as a `DataFrame`. Labels are categorical, and a vector is split: `position_x`, ..."""
        from ._pandas import to_data_frame

        return to_data_frame(self._stored.take_arrays(), self.schema)

    def keys(self) -> list[str]:
        """The same as `columns`, so that `dict(frame)` works."""
        return self.columns

    def __arrow_c_stream__(self, requested_schema: object | None = None) -> object:
        """The default table for Arrow's PyCapsule interface. It shares the numbers, and keeps their types."""
        return self._stored.arrow_stream()

    def __len__(self) -> int:
        return self._stored.rows

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self._stored.has_column(name)

    def __reduce__(self) -> tuple[object, ...]:
        return Frame, (self._origin,)

    def __repr__(self) -> str:
        time = "" if self.time is None else f" at time {self.time}"
        if self.table is None:
            return f"<partcodec.Frame {self.index}{time}, without a table>"
        columns = ", ".join(f"{name} ({info})" for name, info in self.schema.items())
        others = ", ".join(name for name in self.tables if name != self.table)
        more = f"; other tables: {others}" if others else ""
        rows = "1 row" if len(self) == 1 else f"{len(self)} rows"
        return f"<partcodec.Frame {self.index}{time}, {self.table} has {rows} of {columns}{more}>"

    def _column(self, name: str) -> _native.Column:
        if not isinstance(name, str):
            raise ArgumentTypeError(f"a frame is indexed by a column's name, not by {type(name).__name__}")
        return self._stored.column(name)


def _look_up(codes: NDArray[Any], labels: list[str]) -> NDArray[Any]:
    import numpy as np

    return np.array(labels, dtype=object).take(codes)
