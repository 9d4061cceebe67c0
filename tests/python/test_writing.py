"""What can be written, as pyarrow reads it back, and conversions."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import partcodec
import polars as pl
import pyarrow as pa
import pyarrow.parquet
import pytest
from support import FRAMES, SAMPLES

GRID = np.arange(24, dtype=np.float32).reshape(4, 6)
POINTS = {"position": np.zeros((2, 3))}


def written(folder: Path, data: object) -> Any:
    partcodec.write(folder / "a.parquet", data)
    return pyarrow.parquet.read_table(folder / "a.parquet")


@pytest.mark.parametrize(
    "values",
    [
        GRID[:, 0],
        GRID[::-1, ::2],
        GRID.T,
        GRID.astype(">f8")[1:, :3],
        GRID.astype(">u2")[:, 1],
        GRID[:0],
        np.broadcast_to(np.int8(7), (3, 2)),
        np.frombuffer(bytes(range(17)), "<i4", offset=1),
        [[1, 2], [3, 4]],
        range(3),
        memoryview(b"ab"),
        pd.Series([1.5, 2.5]),
        pl.Series([[1, 2]], dtype=pl.Array(pl.Int16, 2)),
        pa.array([1, 2], pa.uint16()),
    ],
)
def test_any_array_like_keeps_its_values_and_type(tmp_path: Path, values: Any) -> None:
    column = written(tmp_path, {"a": values})["a"]
    expected = np.asarray(values)
    assert column.to_pylist() == expected.tolist()
    number_type = column.type if expected.ndim == 1 else column.type.value_type
    assert number_type == pa.from_numpy_dtype(expected.dtype.newbyteorder("="))


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([True, False], [1, 0]),
        (np.arange(8).reshape(2, 2, 2), [[0, 1, 2, 3], [4, 5, 6, 7]]),
        (pa.array([[1, 2], [3, 4]]), [[1, 2], [3, 4]]),
        (["O", "H", "O"], ["O", "H", "O"]),
        (np.array([b"O", b"H"]), ["O", "H"]),
        (["O", None], ["O", ""]),
        (pd.Categorical(["b", None, "a"]), ["b", "", "a"]),
        (pd.Series([5, 7], dtype="category"), [5, 7]),
        (pl.Series(["b", "a"], dtype=pl.Categorical), ["b", "a"]),
    ],
)
def test_flags_matrices_and_texts(tmp_path: Path, values: object, expected: list[object]) -> None:
    assert written(tmp_path, {"a": values})["a"].to_pylist() == expected


def test_masked_floats_become_nan(tmp_path: Path) -> None:
    column = written(tmp_path, {"a": np.ma.masked_array([1.0, 2.0], [False, True])})["a"]
    np.testing.assert_array_equal(column, [1.0, np.nan])


def test_tables_of_other_libraries(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    rows: dict[str, Any] = {"id": [1, 2, 3], "kind": ["a", "b", "a"]}
    arrow = pa.table(rows)
    tables = [
        arrow,
        pa.concat_tables([arrow[:1], arrow[1:]]).to_reader(),
        pl.DataFrame(rows),
        pd.DataFrame(rows).astype({"kind": "category"}),
        pd.DataFrame(rows, index=[7, 2, 5]),
        pd.DataFrame(rows).set_index("id"),
        np.array([(1, "a"), (2, "b"), (3, "a")], [("id", ">i8"), ("kind", "U1")]),
    ]
    for index, table in enumerate(tables):
        (tmp_path / str(index)).mkdir()
        assert written(tmp_path / str(index), table).to_pydict() == rows

    with monkeypatch.context() as without_pyarrow:
        without_pyarrow.setitem(sys.modules, "pyarrow", None)
        partcodec.write(tmp_path / "b.csv", tables[3])
    assert (tmp_path / "b.csv").read_text() == "id,kind\n1,a\n2,b\n3,a\n"


def test_several_tables(tmp_path: Path) -> None:
    partcodec.write(tmp_path / "a.pool", {"gas": {"id": [1, 2]}, "stars": pa.table({"id": [3]})})
    frame = partcodec.open(tmp_path / "a.pool")[0]
    assert {name: frame.select(table=name)["id"].tolist() for name in frame.tables} == {"gas": [1, 2], "stars": [3]}


@pytest.mark.parametrize("is_loaded", [False, True])
def test_a_frame_is_written_with_all_that_it_has(tmp_path: Path, is_loaded: bool) -> None:
    source = SAMPLES / "opensph" / "attractors.ssf"
    frame = partcodec.open(source)[0]
    partcodec.write(tmp_path / "a.ssf", frame.load() if is_loaded else frame, strict=True)
    assert (tmp_path / "a.ssf").read_bytes() == source.read_bytes()


def test_losses_are_reported_warned_of_or_refused(tmp_path: Path) -> None:
    data = {"position": np.zeros((1, 3)), "kind": ["sand"]}
    with pytest.raises(partcodec.LossError, match="`kind`"):
        partcodec.write(tmp_path / "a.chpf", data, strict=True)
    assert not any(tmp_path.iterdir())
    with pytest.warns(partcodec.LossWarning, match="`kind`") as warnings:
        report = partcodec.write(tmp_path / "a.chpf", data)
    assert warnings[0].filename == __file__
    assert report.is_lossy and report.frames == 1
    assert [(change.kind, change.names) for change in report.changes if change.is_loss] == [("LabelsDropped", ["kind"])]


def test_a_series_appears_when_its_block_ends(tmp_path: Path) -> None:
    with partcodec.create(tmp_path / "run.pvd") as writer:
        writer.write(POINTS, time=0.25)
        assert not (tmp_path / "run.pvd").exists()
    assert writer.report is not None and writer.report.frames == 1
    assert 'timestep="0.25"' in (tmp_path / "run.pvd").read_text()
    with pytest.raises(partcodec.UsageError, match="finished"):
        writer.write(POINTS)


def test_an_unfinished_series_leaves_nothing(tmp_path: Path) -> None:
    with pytest.raises(ZeroDivisionError), partcodec.create(tmp_path / "run.pvd") as writer:
        writer.write(POINTS)
        raise ZeroDivisionError
    with pytest.warns(partcodec.PartcodecWarning, match="never finished"):
        partcodec.create(tmp_path / "run.pvd").write(POINTS)
    assert not any(tmp_path.iterdir())


def test_a_live_series_appears_frame_by_frame(tmp_path: Path) -> None:
    with partcodec.create(tmp_path / "step.vtp", live=True) as writer:
        writer.write(POINTS)
        assert (tmp_path / "step_0000.vtp").exists()


def test_conversions_choose_frames_as_python_does(series: Path, tmp_path: Path) -> None:
    run = partcodec.open(series)
    choices: list[tuple[Any, Any, list[int]]] = [
        (series, None, [0, 1, 2, 3, 4]),
        (series, 2, [2]),
        (series, -1, [4]),
        (series, slice(1, None, 2), [1, 3]),
        (series, slice(-2, None), [3, 4]),
        (run, range(3, 100), [3, 4]),
        (run[1:], None, [1, 2, 3, 4]),
        (run[1:], 0, [1]),
        (run[::2], slice(1, None), [2, 4]),
    ]
    for source, frames, expected in choices:
        report = partcodec.convert(source, tmp_path / "out.pool", frames=frames, force=True)
        assert report.frames == len(expected)
        assert [frame["mass"][0] for frame in partcodec.open(tmp_path / "out.pool")] == expected


def test_a_frame_does_not_replace_its_own_file(series: Path, tmp_path: Path) -> None:
    path = tmp_path / "own.pool"
    partcodec.convert(series, path)
    before = path.read_bytes()
    run = partcodec.open(path)
    for frame in (run[0], run[0].load(), next(run.batches())):
        with pytest.raises(partcodec.UsageError, match="which is an input"):
            partcodec.write(path, frame, force=True)
        with pytest.raises(partcodec.UsageError, match="which is an input"), partcodec.create(path, force=True) as new:
            new.write(frame)
    assert path.read_bytes() == before


def test_a_conversion_selects_and_resumes(series: Path, tmp_path: Path) -> None:
    output = tmp_path / "run.parquet"
    settings: dict[str, Any] = {"columns": ["m"], "map": {"m": "mass"}, "rows": slice(2), "resume": True}
    partcodec.convert(series, output, frames=slice(2), **settings)
    report = partcodec.convert(series, output, **settings)
    assert (report.frames, report.skipped) == (FRAMES - 2, 2)
    assert pyarrow.parquet.read_table(output)["m"].to_pylist() == [0, 0, 1, 1, 2, 2, 3, 3, 4, 4]


def test_vectors_are_offered_and_made(tmp_path: Path) -> None:
    columns = {"position": [[0.0, 0, 0]], "vx": [1.0], "vy": [2.0], "vz": [3.0]}
    assert "vectors=True" in str(partcodec.write(tmp_path / "a.vtp", columns))
    partcodec.convert(tmp_path / "a.vtp", tmp_path / "b.vtp", vectors=True)
    assert partcodec.open(tmp_path / "b.vtp")[0].columns == ["position", "velocity"]
