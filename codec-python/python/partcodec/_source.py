"""An open dataset that can be pickled: as the way to open it again."""

import functools
import os

from . import _native
from ._errors import ArgumentTypeError
from ._settings import Opening


class Source:
    """What a dataset, its slices and its frames share."""

    def __init__(self, opening: Opening, identity: bytes) -> None:
        self.opening = opening
        self._identity = identity
        self._native: _native.Dataset | None = None

    @classmethod
    def open(cls, opening: Opening) -> "Source":
        source = cls(opening, os.urandom(16))
        source._native = _native.Dataset(opening)
        return source

    @property
    def native(self) -> _native.Dataset:
        # Unpickling opens nothing: a scheduler need not see the files, and a pool hangs if unpickling fails.
        if self._native is None:
            self._native = _native.Dataset(self.opening)
        return self._native

    def __reduce__(self) -> tuple[object, ...]:
        if self._native is not None and self._native.is_pipe:
            raise ArgumentTypeError("what comes through a pipe cannot be pickled, since it cannot be opened again")
        return _restore, (self.opening, self._identity)


# A worker gets a pickle with each task. Opening each anew would search a long file for its frames again and again.
# The identity tells one call of `open` from the next, between which the files may have changed.
@functools.lru_cache(maxsize=8)
def _restore(opening: Opening, identity: bytes) -> Source:
    return Source(opening, identity)
