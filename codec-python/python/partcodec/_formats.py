"""The list of formats."""

from pathlib import Path
from typing import NamedTuple

from . import _native


class Format(NamedTuple):
    """A format that can be read. Its extensions have no dot, and `plugin` is None if it is built in."""

    name: str
    summary: str
    extensions: list[str]
    has_many_frames: bool
    is_writable: bool
    plugin: Path | None


def formats() -> list[Format]:
    """All formats, with those of the plugins in the folders that `PARTCODEC_PLUGINS` names."""
    return [Format(**fields) for fields in _native.formats()]
