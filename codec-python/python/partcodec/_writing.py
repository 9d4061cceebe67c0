"""Writing one frame, a series, or a whole dataset."""

from __future__ import annotations

from collections.abc import Mapping
from types import TracebackType
from typing import Any, SupportsIndex

from . import _native, _settings
from ._dataset import Dataset
from ._errors import UsageError, warn
from ._frame import Frame
from ._report import Report, announce
from ._settings import Creating, Names, Opening, Options, PathLike, Paths
from ._source import Source


def write(
    path: PathLike,
    data: object,
    *,
    time: float | None = None,
    meta: Mapping[str, Any] | None = None,
    format: str | None = None,
    options: Options | None = None,
    strict: bool = False,
    force: bool = False,
    keep_order: bool = False,
    vectors: bool = False,
) -> Report:
    """Writes one frame. The file appears whole or not at all, and each loss is a `LossWarning`.

    Args:
        path: Its extension names the format.
        data: A `Frame`, a dict of array-likes, a structured array, or a table of pandas, Polars or Arrow. A dict of
            such tables gives a frame of several. Texts and categoricals become labels.
        time: The simulation time, in place of any that the frame has.
        meta: The metadata, in place of any that the frame has.
        format: The format's name, whatever the extension says.
        options: The format's writing options, as the command `partcodec formats` lists them.
        strict: Raises `LossError`, and writes nothing, if anything would be lost.
        force: Replaces an existing file.
        keep_order: Does not sort the rows by `id` for a format that knows a particle by its row, such as DCD.
        vectors: Gives known quantities the names that the format's programs look for, as `velocity` for `vx vy vz`.
    """
    texts = _settings.option_texts(options)
    creating = Creating(_settings.absolute(path), format, texts, strict, force, keep_order=keep_order, vectors=vectors)
    return announce(_native.write(_to_frame(data, time, meta), creating))


def create(
    path: PathLike,
    *,
    format: str | None = None,
    options: Options | None = None,
    strict: bool = False,
    force: bool = False,
    live: bool = False,
    keep_order: bool = False,
    vectors: bool = False,
) -> Writer:
    """Starts a series, to be written in a `with` block. A format of one frame gets numbered files.

    Nothing appears before the block ends, unless `live` lets each frame appear at once. The rest is as for `write`.
    """
    texts = _settings.option_texts(options)
    return Writer(Creating(_settings.absolute(path), format, texts, strict, force, live, keep_order, vectors))


class Writer:
    """Writes a series, from `create`. The end of its `with` block finishes it, and an exception discards it.

    Attributes:
        report: The report, once it is finished.
    """

    _is_open = False

    def __init__(self, creating: Creating) -> None:
        self.report: Report | None = None
        self._creating = creating
        self._native = _native.Writer(creating)
        self._is_open = True

    def write(self, data: object, *, time: float | None = None, meta: Mapping[str, Any] | None = None) -> None:
        """Writes the next frame, given as for `partcodec.write`."""
        self._native.write(_to_frame(data, time, meta))

    def finish(self) -> Report:
        """Completes the files and gives them their names."""
        self._is_open = False
        self.report = announce(self._native.finish())
        return self.report

    def discard(self) -> None:
        """Removes whatever has not appeared yet."""
        self._is_open = False
        self._native.discard()

    def __enter__(self) -> Writer:  # noqa: PYI034 (`Self` needs Python 3.11)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if error is not None:
            self.discard()
        elif self._is_open:
            self.finish()

    def __del__(self) -> None:
        if self._is_open and not self._creating.live:
            warn(f"{self._creating.path}: nothing was written, since the writer was never finished")

    def __repr__(self) -> str:
        return f"<partcodec.Writer {self._creating.path!r}, {'open' if self._is_open else 'closed'}>"


def convert(
    source: Paths | Dataset,
    destination: PathLike,
    *,
    frames: SupportsIndex | slice | range | None = None,
    table: str | None = None,
    columns: Names | None = None,
    rows: slice | range | None = None,
    map: Mapping[str, Names] | None = None,
    format: str | None = None,
    options: Options | None = None,
    strict: bool = False,
    force: bool = False,
    resume: bool = False,
    keep_order: bool = False,
    vectors: bool = False,
) -> Report:
    """Converts a dataset of any size, as the command `partcodec convert` does. Ctrl-C stops it, and leaves nothing.

    Args:
        source: Paths as for `open`, or a `Dataset`, which is also the way to give settings for reading.
        destination: A file or a folder. Several frames in a format of one frame get numbered files.
        frames: One frame, or a slice. With a slice, numbered files keep the numbers of the whole dataset and appear
            one by one, so that several processes can fill one folder.
        resume: Skips the frames whose numbered files exist, and lets the others appear one by one.

    `table`, `columns`, `rows` and `map` are as for `Frame.select`, and the rest is as for `write`.
    """
    selection = _settings.selection(table, columns, rows, map)
    texts = _settings.option_texts(options)
    creating = Creating(
        _settings.absolute(destination), format, texts, strict, force, keep_order=keep_order, vectors=vectors
    )
    if not isinstance(source, Dataset):
        opening = Opening(_settings.absolute_sources(source))
        if not _counts_from_the_end(frames):
            return announce(_native.convert(opening, _frame_numbers(frames), selection, resume, creating))
        source = Dataset(Source.open(opening))
    return announce(_native.convert(source._source.native, _numbers_in(source, frames), selection, resume, creating))


def _counts_from_the_end(frames: SupportsIndex | slice | range | None) -> bool:
    ends = (frames.start, frames.stop) if isinstance(frames, slice | range) else (frames,)
    return any(end is not None and _settings.whole_number(end, "frames") < 0 for end in ends)


def _frame_numbers(frames: SupportsIndex | slice | range | None) -> int | tuple[int, int, int] | None:
    if isinstance(frames, slice | range):
        return _settings.bounds(frames, "frames")
    return None if frames is None else _settings.count(frames, "frames")


def _numbers_in(dataset: Dataset, frames: SupportsIndex | slice | range | None) -> int | tuple[int, int, int] | None:
    """The frames by their numbers in the whole dataset, of which this one may be a slice."""
    if dataset._numbers is None and not _counts_from_the_end(frames):
        return _frame_numbers(frames)
    if isinstance(frames, slice | range):
        dataset = dataset[frames.start : frames.stop : frames.step]
    elif frames is not None:
        return dataset._number(frames)
    numbers = dataset._all_numbers()
    if numbers.step < 0:
        raise UsageError("frames cannot be converted backwards; write them one by one with `create`")
    return _frame_numbers(numbers)


def _to_frame(data: object, time: float | None, meta: Mapping[str, Any] | None) -> _native.Frame:
    # It imports numpy, which the command does without.
    from ._intake import to_tables

    frame = data._stored if isinstance(data, Frame) else _native.Frame(to_tables(data))
    return frame.replace(time, None if meta is None else dict(meta))
