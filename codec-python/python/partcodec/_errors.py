"""Errors and warnings. The native module makes them by these names."""

import errno
import sys
import warnings
from pathlib import Path
from types import FrameType


class Error(Exception):
    """Any failure of partcodec. `path`, `line`, `offset` and `field` say where it was, or are None."""

    def __init__(
        self,
        message: str,
        path: Path | None = None,
        line: int | None = None,
        offset: int | None = None,
        field: str | None = None,
    ) -> None:
        super().__init__(message)
        self.path = path
        self.line = line
        self.offset = offset
        self.field = field

    def __str__(self) -> str:
        # KeyError would put the sentence in quotes.
        return str(self.args[0])


class FileError(Error, OSError):
    """The system refused to read or write."""


class NotFoundError(FileError, FileNotFoundError):
    """A file or a folder does not exist, or a pattern matches nothing."""

    errno = errno.ENOENT


class ExistsError(FileError, FileExistsError):
    """The output would replace something that it may not."""

    errno = errno.EEXIST


class AccessError(FileError, PermissionError):
    """The permission to read or write is lacking."""

    errno = errno.EACCES


class DataError(Error, ValueError):
    """The data is malformed, has no known format, or does not fit the format that is written."""


class TruncatedError(DataError, EOFError):
    """The data ends too early. `open(..., salvage=True)` reads what is complete."""


class LimitError(Error, ValueError):
    """The data asks for more than a limit allows, or than there is memory for."""


class LossError(Error, ValueError):
    """A strict write would have lost something, so nothing was written."""


class MissingError(Error, KeyError):
    """A column or a table does not exist."""


class NoSuchFrameError(Error, IndexError):
    """The dataset has no frame of this number."""


class UsageError(Error, ValueError):
    """An argument has a value that makes no sense."""


class ArgumentTypeError(Error, TypeError):
    """An argument has a type that cannot be used."""


class InternalError(Error, RuntimeError):
    """partcodec has a fault. Please report it."""


class PartcodecWarning(UserWarning):
    """Something was odd, or was left unread."""


class LossWarning(PartcodecWarning):
    """What was written lacks something that its source has."""


def warn(message: str, category: type[PartcodecWarning] = PartcodecWarning) -> None:
    """Warns at the line that called into this package."""
    level = 1
    caller: FrameType | None = sys._getframe()
    while caller is not None and caller.f_globals.get("__package__") == __package__:
        caller = caller.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)
