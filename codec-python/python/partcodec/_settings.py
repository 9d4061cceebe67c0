"""Keyword arguments as the plain records that the native module takes, and that pickles hold."""

import glob
import operator
import os
import sys
from collections.abc import Iterable, Mapping
from typing import NamedTuple, SupportsIndex, TypeVar

from ._errors import ArgumentTypeError, UsageError

PathLike = str | os.PathLike[str]
Paths = PathLike | Iterable[PathLike]
Names = str | Iterable[str]
Options = Mapping[str, str | bool | int | float | list[str] | tuple[str, ...]]
Value = TypeVar("Value")

STANDARD_STREAM = "-"


class Opening(NamedTuple):
    paths: tuple[str, ...]
    format: str | None = None
    options: tuple[tuple[str, str], ...] = ()
    salvage: bool = False
    limits: tuple[tuple[str, int], ...] = ()
    sort: str | None = None


class Selection(NamedTuple):
    table: str | None = None
    columns: tuple[str, ...] | None = None
    rows: tuple[int, int] | None = None
    map: tuple[tuple[str, tuple[str, ...]], ...] = ()


class Creating(NamedTuple):
    path: str
    format: str | None
    options: tuple[tuple[str, str], ...]
    strict: bool
    force: bool
    live: bool = False
    keep_order: bool = False
    vectors: bool = False


def absolute(path: PathLike, *, may_be_pattern: bool = False) -> str:
    """Files are opened as they are needed, perhaps after a change of the folder or by another process."""
    try:
        name = os.fsdecode(path)
    except TypeError:
        raise ArgumentTypeError(f"expected a path, not {type(path).__name__}") from None
    if name in ("", STANDARD_STREAM) or os.path.isabs(name):
        return name
    is_pattern = may_be_pattern and glob.escape(name) != name and not os.path.lexists(name)
    return os.path.join(glob.escape(os.getcwd()) if is_pattern else os.getcwd(), name)


def absolute_sources(paths: Paths) -> tuple[str, ...]:
    if isinstance(paths, str | bytes | os.PathLike) or not isinstance(paths, Iterable):
        paths = [paths]
    return tuple(absolute(path, may_be_pattern=True) for path in paths)


def entries(given: Mapping[str, Value] | None, what: str) -> Iterable[tuple[str, Value]]:
    if given is None:
        return ()
    if not isinstance(given, Mapping):
        raise ArgumentTypeError(f"{what} has to be a dict, not {type(given).__name__}")
    return given.items()


def option_text(value: object) -> str:
    if isinstance(value, list | tuple):
        return ",".join(str(item) for item in value)
    return str(value)


def option_texts(options: Options | None) -> tuple[tuple[str, str], ...]:
    return tuple((key, option_text(value)) for key, value in entries(options, "options"))


def names(given: Names) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given)


def whole_number(value: SupportsIndex, what: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise ArgumentTypeError(f"{what} has to be an integer, not {type(value).__name__}") from None


def count(value: SupportsIndex, what: str) -> int:
    """A number from 0 on, cut down to what the native module can take."""
    number = whole_number(value, what)
    if number < 0:
        raise UsageError(f"{what} cannot be negative here, and is {number}")
    return min(number, sys.maxsize)


def bounds(span: slice | range, what: str) -> tuple[int, int, int]:
    """The start, the end and the step of a slice that does not count from the end."""
    if not isinstance(span, slice | range):
        raise ArgumentTypeError(f"{what} has to be a slice, not {type(span).__name__}")
    start = 0 if span.start is None else count(span.start, f"the start of {what}")
    end = sys.maxsize if span.stop is None else count(span.stop, f"the end of {what}")
    step = 1 if span.step is None else count(span.step, f"the step of {what}")
    return start, max(start, end), step


def selection(
    table: str | None, columns: Names | None, rows: slice | range | None, map: Mapping[str, Names] | None
) -> Selection:
    span = None
    if rows is not None:
        start, end, step = bounds(rows, "rows")
        if step != 1:
            raise UsageError("rows cannot have a step; slice the arrays instead")
        span = (start, end)
    mappings = tuple((name, names(sources)) for name, sources in entries(map, "map"))
    return Selection(table, None if columns is None else names(columns), span, mappings)
