"""Reads, writes and converts particle-simulation data.

run = partcodec.open("run.pvd")
position = run[-1]["position"]
partcodec.write("centred.vtp", {"position": position - position.mean(axis=0)})
partcodec.convert("run/*.ssf", "run.parquet")
"""

from ._dataset import Dataset, open
from ._errors import (
    AccessError,
    ArgumentTypeError,
    DataError,
    Error,
    ExistsError,
    FileError,
    InternalError,
    LimitError,
    LossError,
    LossWarning,
    MissingError,
    NoSuchFrameError,
    NotFoundError,
    PartcodecWarning,
    TruncatedError,
    UsageError,
)
from ._formats import Format, formats
from ._frame import ColumnInfo, Frame
from ._native import VERSION
from ._report import Change, Report
from ._writing import Writer, convert, create, write

__version__ = VERSION

__all__ = [
    "AccessError",
    "ArgumentTypeError",
    "Change",
    "ColumnInfo",
    "DataError",
    "Dataset",
    "Error",
    "ExistsError",
    "FileError",
    "Format",
    "Frame",
    "InternalError",
    "LimitError",
    "LossError",
    "LossWarning",
    "MissingError",
    "NoSuchFrameError",
    "NotFoundError",
    "PartcodecWarning",
    "Report",
    "TruncatedError",
    "UsageError",
    "Writer",
    "convert",
    "create",
    "formats",
    "open",
    "write",
]

# Tracebacks, `help` and pickles then name each of them as its users do.
for _name in __all__:
    globals()[_name].__module__ = __name__
