"""The Python peers. Each line of input calls a function; the answer is its seconds and a checksum of its result."""

import functools
import gc
import json
import sys
import time
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import chemfiles
import numpy as np
import ovito.io
import plyfile  # type: ignore[import-untyped]
import polars as pl
from numpy.typing import NDArray
from vtkmodules.util import numpy_support
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkIOLegacy import VTK_ASCII, VTK_BINARY, vtkPolyDataReader, vtkPolyDataWriter
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader, vtkXMLPolyDataWriter

Lap = tuple[float, int]
Array = NDArray[Any]
# VTK's helpers have no annotations.
support: Any = numpy_support

SCALARS = "abcd"
CHPF_ROW = np.dtype([("id", "<u4"), *((name, "<f4") for name in "xyz" + SCALARS)])
PTFX_ROW = np.dtype([("id", "<u4"), ("position", "<f4", 3), *((name, "<f4") for name in SCALARS)])
FLOAT_ROW = np.dtype([(name, "<f4") for name in "xyzabcde"])


def crc(arrays: Iterable[Array]) -> int:
    return functools.reduce(lambda value, array: zlib.crc32(np.ascontiguousarray(array).data, value), arrays, 0)


def lap(work: Callable[[], Any], check: Callable[[Any], int] = crc) -> Lap:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, check(result)


def row_and_offset(path: str) -> tuple[np.dtype[np.void], int]:
    return (CHPF_ROW, 512) if path.endswith(".chpf") else (PTFX_ROW, 4)


def columns_of(rows: Array) -> list[Array]:
    return [np.ascontiguousarray(rows[name]) for name in rows.dtype.names or ()]


def fromfile(path: str) -> Lap:
    row, offset = row_and_offset(path)
    return lap(lambda: columns_of(np.fromfile(path, row, offset=offset)))


def memmap(path: str) -> Lap:
    row, offset = row_and_offset(path)
    return lap(lambda: columns_of(np.memmap(path, row, "r", offset)))


@functools.lru_cache(maxsize=1)
def header_and_columns(path: str) -> tuple[bytes, list[Array]]:
    row, offset = row_and_offset(path)
    return np.fromfile(path, np.uint8, offset).tobytes(), columns_of(np.fromfile(path, row, offset=offset))


def tofile(source: str, path: str) -> Lap:
    (header, columns), row = header_and_columns(source), row_and_offset(source)[0]

    def work() -> Array:
        rows = np.empty(len(columns[0]), row)
        for name, column in zip(row.names or (), columns, strict=True):
            rows[name] = column
        with open(path, "wb") as file:
            file.write(header)
            rows.tofile(file)
        return rows

    return lap(work, lambda _: 0)


def read_bytes(path: str) -> Lap:
    return lap(lambda: [np.fromfile(path, np.uint8)])


def write_bytes(source: str, path: str) -> Lap:
    data = np.fromfile(source, np.uint8)
    return lap(lambda: data.tofile(path), lambda _: 0)


def plyfile_read(path: str) -> Lap:
    def check(columns: list[Array]) -> int:
        return crc([np.column_stack(columns[:3]), *columns[3:]])

    return lap(lambda: columns_of(plyfile.PlyData.read(path)["vertex"].data), check)


def vtk_read(path: str) -> Lap:
    reader = vtkPolyDataReader() if path.endswith(".vtk") else vtkXMLPolyDataReader()
    reader.SetFileName(path)

    def check(_: object) -> int:
        data = reader.GetOutput()
        arrays = [data.GetPoints().GetData(), *map(data.GetPointData().GetArray, SCALARS)]
        return crc(map(support.vtk_to_numpy, arrays))

    return lap(reader.Update, check)


def vtk_write(source: str, path: str, mode: str) -> Lap:
    position, *scalars = header_and_columns(source)[1][1:]
    data, points = vtkPolyData(), vtkPoints()
    points.SetData(support.numpy_to_vtk(position))
    data.SetPoints(points)
    for name, values in zip(SCALARS, scalars, strict=True):
        array = support.numpy_to_vtk(values)
        array.SetName(name)
        data.GetPointData().AddArray(array)
    if path.endswith(".vtk"):
        legacy = vtkPolyDataWriter()
        legacy.SetInputData(data)
        legacy.SetFileName(path)
        legacy.SetFileType(VTK_ASCII if mode == "ascii" else VTK_BINARY)
        return lap(legacy.Write, lambda _: 0)
    writer = vtkXMLPolyDataWriter()
    writer.SetInputData(data)
    writer.SetFileName(path)
    writer.SetDataMode(writer.Ascii if mode == "ascii" else writer.Appended)
    writer.SetEncodeAppendedData(mode == "base64")
    writer.SetCompressorType(writer.ZLIB if mode == "base64" else writer.NONE)
    return lap(writer.Write, lambda _: 0)


def json_read(path: str) -> Lap:
    def work() -> tuple[object, list[Array]]:
        document = json.loads(Path(path).read_bytes())
        rows = np.array(document["objects"]["particles"], np.float64)
        return document, [rows[:, :3].copy(), rows[:, 3:6].copy(), rows[:, 6].astype(np.uint32)]

    return lap(work, lambda result: crc(result[1]))


def crc_of_table(table: pl.DataFrame) -> int:
    return crc(column.to_numpy() for column in table.get_columns())


def polars_read(path: str) -> Lap:
    return lap(lambda: pl.read_csv(path), crc_of_table)


def polars_check_and_remove(path: str) -> Lap:
    result = lap(lambda: pl.read_parquet(path), crc_of_table)
    Path(path).unlink()
    return result


def polars_read_parquet(path: str) -> Lap:
    return lap(lambda: pl.read_parquet(path), crc_of_table)


def float_columns(path: str) -> list[Array]:
    return columns_of(np.memmap(path, FLOAT_ROW, "r", 512))


def memmap_floats(path: str) -> Lap:
    return lap(lambda: float_columns(path))


def chpf_to_parquet(source: str, path: str) -> Lap:
    def work() -> pl.DataFrame:
        table = pl.DataFrame(dict(zip(FLOAT_ROW.names or (), float_columns(source), strict=True)))
        table.write_parquet(path, compression="zstd", compression_level=1)
        return table

    return lap(work, lambda _: 0)


def polars_convert(source: str, path: str) -> Lap:
    return lap(lambda: pl.scan_csv(source).sink_parquet(path), lambda _: polars_check_and_remove(path)[1])


def ovito_read(path: str) -> Lap:
    def check(data: Any) -> int:
        particles = data.particles
        return crc([particles.identifiers[:], particles.positions[:], particles.velocities[:]])

    return lap(lambda: ovito.io.import_file(path).compute(), check)


def chemfiles_read(path: str) -> Lap:
    def work() -> Any:
        with chemfiles.Trajectory(path, "r", "LAMMPS") as trajectory:
            return trajectory.read()

    def check(frame: Any) -> int:
        # It sorts the atoms by their ids, which it does not keep, and its numbers can be off in the last bit.
        ids = np.arange(1, len(frame.atoms) + 1)
        return crc([ids, np.round(frame.positions, 5), np.round(frame.velocities, 5)])

    return lap(work, check)


def package_read(path: str, times: int) -> Lap:
    """Opens a file and takes all its columns as arrays, so many times."""
    import partcodec

    def work() -> list[Array]:
        for _ in range(times):
            frame = partcodec.open(path).read(0)
            arrays = [frame[name] for name in frame.columns]
        return arrays

    return lap(work)


def lap_of_steps(steps: Iterator[Array], checked_type: type) -> Lap:
    """Each array is checked and dropped before the next is read, outside the timed part."""
    seconds = 0.0
    checksum = 0
    while True:
        start = time.perf_counter()
        array = next(steps, None)
        seconds += time.perf_counter() - start
        if array is None:
            return seconds, checksum
        checksum = zlib.crc32(np.ascontiguousarray(array, checked_type).data, checksum)
        del array


def read_frames(reader: str, path: str) -> Lap:
    import readers

    return lap_of_steps(readers.BY_NAME[reader](path), np.float32)


def read_bytes_in_steps(path: str, frames: int) -> Lap:
    def steps() -> Iterator[Array]:
        with open(path, "rb") as file:
            for _ in range(frames):
                yield np.fromfile(file, np.uint8, Path(path).stat().st_size // frames + 1)

    return lap_of_steps(steps(), np.uint8)


def main() -> None:
    # Collections would more than double the time of `json`, and a user who cares turns them off.
    gc.disable()
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        print(json.dumps(globals()[name](*arguments)), flush=True)
        gc.collect()


if __name__ == "__main__":
    main()
