"""Python's readers of the field's formats. Each loads all columns of each frame, and yields the positions."""

# Most of these packages have no annotations.
# mypy: disable-error-code="import-untyped, no-untyped-call"

import warnings
from collections.abc import Callable, Iterator
from typing import Any

import chemfiles
import gsd.hoomd
import numpy as np
import ovito.io
import partcodec
import plyfile
import pynbody
from MDAnalysis.coordinates.DCD import DCDReader
from numpy.typing import NDArray

Positions = Iterator[NDArray[Any]]

# They warn of units and names that they have to guess.
warnings.simplefilter("ignore")


def with_partcodec(path: str) -> Positions:
    for frame in partcodec.open(path):
        yield frame.load()["position"]


def with_mdanalysis(path: str) -> Positions:
    with DCDReader(path) as reader:
        for step in reader:
            yield step.positions


def with_chemfiles(path: str) -> Positions:
    with chemfiles.Trajectory(path) as trajectory:
        for frame in trajectory:
            yield frame.positions


def with_ovito(path: str) -> Positions:
    pipeline: Any = ovito.io.import_file(path)
    for data in pipeline.frames:
        yield data.particles.positions[...]


def with_pynbody(path: str) -> Positions:
    snapshot = pynbody.load(path)
    arrays = {name: snapshot[name] for name in snapshot.loadable_keys()}
    yield arrays["pos"]


def with_plyfile(path: str) -> Positions:
    # These rows are only mapped, so nothing is read before they become columns.
    rows = plyfile.PlyData.read(path)["vertex"].data
    columns = {name: np.array(rows[name]) for name in rows.dtype.names if name not in ("x", "y", "z")}
    columns["position"] = np.column_stack([rows[axis] for axis in "xyz"])
    yield columns["position"]


def with_gsd(path: str) -> Positions:
    with gsd.hoomd.open(path) as trajectory:
        for frame in trajectory:
            yield frame.particles.position


BY_NAME: dict[str, Callable[[str], Positions]] = {
    "partcodec": with_partcodec,
    "MDAnalysis": with_mdanalysis,
    "chemfiles": with_chemfiles,
    "OVITO": with_ovito,
    "pynbody": with_pynbody,
    "plyfile": with_plyfile,
    "gsd": with_gsd,
}
