"""Opening a dataset, and getting its frames."""

from __future__ import annotations

import itertools
import sys
from collections.abc import Iterator, Mapping
from typing import SupportsIndex, overload

from . import _native, _settings
from ._errors import ArgumentTypeError, NoSuchFrameError
from ._frame import Frame, Origin
from ._settings import Names, Opening, Options, Paths, Selection
from ._source import Source


def open(
    paths: Paths,
    *,
    format: str | None = None,
    options: Options | None = None,
    salvage: bool = False,
    limits: Mapping[str, int] | None = None,
    sort: str | None = None,
) -> Dataset:
    """Opens a file, a folder, a glob pattern or a list of them as one sequence of frames. No values are read.

    Args:
        paths: They are read in the order given, unless they differ only in numbers. "-" is standard input.
        format: The format's name, whatever the content and the extension say.
        options: The format's reading options, as the command `partcodec formats` lists them.
        salvage: Reads the complete rows and frames of cut-off data, and warns of what is missing.
        limits: New values for `frame_bytes`, `header_bytes`, `columns` or `nesting`.
        sort: The column by which the rows of every frame are sorted, such as "id".
    """
    counts = tuple((name, _settings.count(value, name)) for name, value in _settings.entries(limits, "limits"))
    if sort is not None and not isinstance(sort, str):
        raise ArgumentTypeError(f"sort has to be a column's name, not {type(sort).__name__}")
    texts = _settings.option_texts(options)
    return Dataset(Source.open(Opening(_settings.absolute_sources(paths), format, texts, salvage, counts, sort)))


class Dataset:
    """A sequence of frames, from `open`. It can be indexed, sliced and iterated.

    Any number of threads can read it at once, and so can forked processes. A pickle holds only its paths and settings.
    Its files are closed when it and its frames are gone.
    """

    def __init__(self, source: Source, numbers: range | None = None) -> None:
        self._source = source
        # None stands for all frames, which are not counted until that is needed.
        self._numbers = numbers

    @property
    def paths(self) -> list[str]:
        """The files, folders and patterns that were opened, as absolute paths."""
        return list(self._source.opening.paths)

    @property
    def format(self) -> str | None:
        """The format's name, or None for a series of several formats."""
        return self._source.native.format

    def __len__(self) -> int:
        """The number of frames. Some formats have to walk through the file to count them."""
        return len(self._all_numbers())

    def __bool__(self) -> bool:
        if self._numbers is not None:
            return bool(self._numbers)
        return self._source.native.is_pipe or self._source.native.try_frame(0) is not None

    @overload
    def __getitem__(self, index: SupportsIndex) -> Frame: ...

    @overload
    def __getitem__(self, index: slice) -> Dataset: ...

    def __getitem__(self, index: SupportsIndex | slice) -> Frame | Dataset:
        """A frame whose values are not read yet, or a dataset of some of the frames."""
        if isinstance(index, slice):
            return Dataset(self._source, self._all_numbers()[index])
        origin = Origin(self._source, self._number(index))
        return Frame(origin, origin.open())

    def __iter__(self) -> Iterator[Frame]:
        if self._numbers is not None:
            yield from (self[place] for place in range(len(self._numbers)))
            return
        for number in itertools.count():
            frame = self._source.native.try_frame(number)
            if frame is None:
                return
            yield Frame(Origin(self._source, number), frame)

    def read(
        self,
        index: SupportsIndex = 0,
        *,
        table: str | None = None,
        columns: Names | None = None,
        rows: slice | range | None = None,
        map: Mapping[str, Names] | None = None,
    ) -> Frame:
        """Loads a whole frame, or just the part of one table that the keywords choose, as in `Frame.select`."""
        frame = self[index]
        if any(choice is not None for choice in (table, columns, rows, map)):
            frame = frame.select(table=table, columns=columns, rows=rows, map=map)
        return frame.load()

    def batches(
        self,
        index: SupportsIndex = 0,
        *,
        rows: int = 1_000_000,
        table: str | None = None,
        columns: Names | None = None,
        map: Mapping[str, Names] | None = None,
    ) -> Iterator[Frame]:
        """Loads one table of a frame, `rows` rows at a time, for tables that are larger than memory."""
        number = self._number(index)
        selection = _settings.selection(table, columns, None, map)
        batches = self._source.native.batches(number, selection, _settings.count(rows, "rows"))
        return _frames_of(batches, Origin(self._source, number, (selection,)))

    def __repr__(self) -> str:
        first, *others = self.paths
        more = f" and {len(others)} more" if others else ""
        known = self._source.native.known_frame_count if self._numbers is None else len(self._numbers)
        frames = {None: "frames not counted yet", 1: "1 frame"}.get(known, f"{known} frames")
        return f"<partcodec.Dataset {first!r}{more}, {self.format or 'several formats'}, {frames}>"

    def _all_numbers(self) -> range:
        if self._numbers is not None:
            return self._numbers
        native = self._source.native
        # `list` asks for the length first, and goes on after a TypeError.
        if native.is_pipe and native.known_frame_count is None:
            raise ArgumentTypeError("counting the frames of a pipe would use them up; iterate over them instead")
        return range(native.frame_count())

    def _number(self, index: SupportsIndex) -> int:
        """The number in the whole dataset of the frame that has this index here."""
        place = _settings.whole_number(index, "a frame's index")
        if self._numbers is None and 0 <= place <= sys.maxsize:
            return place
        numbers = self._all_numbers()
        if not -len(numbers) <= place < len(numbers):
            raise NoSuchFrameError(f"{self.paths[0]}: there is no frame {place}: there are {len(numbers)}")
        return numbers[place]


def _frames_of(batches: _native.Batches, origin: Origin) -> Iterator[Frame]:
    start = 0
    while (batch := batches.read_next()) is not None:
        end = start + batch.rows
        yield Frame(origin.narrowed(Selection(batch.table, rows=(start, end))), batch)
        start = end
