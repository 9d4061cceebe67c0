"""Datasets and frames, mostly on files that other programs wrote."""

import gc
import math
import subprocess
import sys
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import partcodec
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pytest
from numpy.testing import assert_array_equal
from support import FRAMES, SAMPLES

DTYPES = ["int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64", "float16", "float32", "float64"]


@pytest.fixture
def atoms(tmp_path: Path) -> Path:
    path = tmp_path / "atoms.csv"
    path.write_text("element,x,y,z,mass\nO,0.5,1,2,16.0\nH,3.5,4,5,1.0\nH,6.5,7,8,1.5\n")
    return path


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("rows", [0, 4])
def test_every_type_arrives_as_pyarrow_wrote_it(tmp_path: Path, dtype: str, rows: int) -> None:
    numbers = np.arange(3 * rows).astype(dtype)
    table = pa.table({"scalar": numbers[:rows], "vector": pa.FixedSizeListArray.from_arrays(numbers, 3)})
    pyarrow.feather.write_feather(table, tmp_path / "a.arrow")
    frame = partcodec.open(tmp_path / "a.arrow")[0]
    assert_array_equal(frame["scalar"], numbers[:rows], strict=True)
    assert_array_equal(frame["vector"], numbers.reshape(rows, 3), strict=True)
    assert_array_equal(frame.to_dict()["vector"], numbers.reshape(rows, 3), strict=True)
    assert frame.schema["vector"][:2] == (dtype, 3)
    assert pa.table(frame).to_pydict() == table.to_pydict()


def test_a_dataset_is_a_sequence(series: Path) -> None:
    run = partcodec.open(series)
    assert (len(run), run.format, bool(run), bool(run[9:])) == (FRAMES, "pvd", True, False)
    assert [frame.time for frame in run] == [0.0, 0.5, 1.0, 1.5, 2.0]
    assert [len(frame) for frame in reversed(run)] == [14, 13, 12, 11, 10]
    assert [frame.index for frame in run[::-2][1:]] == [2, 0]
    assert run[-1]["mass"][0] == run[np.int8(4)]["mass"][0] == run[1:].read(3)["mass"][0] == 4
    assert repr(run).endswith("run.pvd', pvd, 5 frames>")
    assert repr(run[1].select(columns=["id", "position"])) == (
        "<partcodec.Frame 1 at time 0.5, particles has 11 rows of id (int64), position (float64 x 3)>"
    )


def test_folders_patterns_and_lists_open(series: Path) -> None:
    files = sorted(series.parent.glob("*.vtp"))
    assert len(partcodec.open(series.parent)) == len(partcodec.open(series.parent / "*.vtp")) == FRAMES
    assert [len(frame) for frame in partcodec.open(files[1:3])] == [11, 12]


@pytest.mark.parametrize("name", ["run.pvd", "*.vtp"])
def test_a_relative_path_outlasts_a_change_of_folder(series: Path, monkeypatch: pytest.MonkeyPatch, name: str) -> None:
    monkeypatch.chdir(series.parent.rename(series.parent.with_name("run [2]")))
    run = partcodec.open(name)
    monkeypatch.chdir("..")
    assert run[3]["mass"][0] == 3


def test_only_what_is_asked_for_is_read(tmp_path: Path) -> None:
    path = tmp_path / "a.vtp"
    partcodec.write(path, {"position": np.zeros((2, 3)), "mass": [1.5, 123.25]}, options={"encoding": "ascii"})
    path.write_bytes(path.read_bytes().replace(b"123.25", b"broken"))
    frame = partcodec.open(path)[0]
    assert frame["position"].shape == partcodec.open(path).read(0, columns="position")["position"].shape == (2, 3)
    with pytest.raises(partcodec.DataError, match="broken"):
        frame["mass"]


def test_selections(series: Path, atoms: Path) -> None:
    run = partcodec.open(series)
    part = run.read(0, columns=["id"], rows=slice(1, 3), table="particles")
    assert (part.columns, part["id"].tolist(), part.time) == (["id"], [1, 2], 0.0)
    assert run.read(0, rows=slice(-2, None))["id"].tolist() == [8, 9]
    assert len(run.read(0, rows=slice(5, 2))) == 0
    frame = partcodec.open(atoms)[0]
    assert "position" in frame and "velocity" not in frame
    assert frame["position"].tolist() == [[0.5, 1, 2], [3.5, 4, 5], [6.5, 7, 8]]
    assert frame.select(map={"pair": ["mass", "x"]})["pair"][0].tolist() == [16.0, 0.5]


def test_an_option_takes_a_list(tmp_path: Path) -> None:
    (tmp_path / "a.csv").write_text("a,b,c\n1,2,3\n")
    frame = partcodec.open(tmp_path / "a.csv", options={"floats": ["a", "c"]})[0]
    assert [frame[name].dtype.kind == "f" for name in "abc"] == [True, False, True]
    assert "has 1 row of" in repr(frame)


def test_other_tables() -> None:
    frame = partcodec.open(SAMPLES / "opensph" / "attractors.ssf")[0]
    assert (frame.tables, frame.table) == (["particles", "attractors"], "particles")
    assert frame.select(table="attractors").tables == ["attractors"]
    assert frame.select(columns="mass").tables == ["particles"]
    assert frame.load().tables == frame.tables


def test_batches(series: Path) -> None:
    batches = list(partcodec.open(series).batches(-1, rows=6, columns="id"))
    assert [len(batch) for batch in batches] == [6, 6, 2]
    assert_array_equal(np.concatenate([batch["id"] for batch in batches]), np.arange(14))
    assert batches[2].time == 2.0


@pytest.mark.parametrize("is_loaded", [False, True])
def test_numpy_and_arrow_share_the_frames_memory(series: Path, is_loaded: bool) -> None:
    run = partcodec.open(series)
    frame = run.read(2) if is_loaded else run[2]
    position = frame["position"]
    assert not position.flags.owndata
    assert np.shares_memory(position, frame["position"])
    assert pa.table(frame)["position"].chunk(0).values.buffers()[1].address == position.ctypes.data
    assert pl.DataFrame(frame)["mass"].to_numpy().ctypes.data == frame["mass"].ctypes.data
    with pytest.raises(ValueError, match="read-only"):
        position[0] = 1
    with pytest.raises(ValueError, match="WRITEABLE"):
        position.flags.writeable = True

    frame.to_dict()["position"][:] = -1
    del frame, run
    gc.collect()
    assert_array_equal(position.ravel(), np.arange(36))


def test_labels_are_categoricals(atoms: Path) -> None:
    frame = partcodec.open(atoms)[0]
    texts = ["O", "H", "H"]
    assert (frame["element"].tolist(), frame.labels("element"), frame.labels("x")) == ([0, 1, 1], ["O", "H"], None)
    assert frame.texts("element").tolist() == frame.to_dict()["element"].tolist() == texts
    assert pa.types.is_dictionary(pa.table(frame)["element"].type)
    assert pl.DataFrame(frame)["element"].dtype == pl.Categorical
    assert frame.to_pandas()["element"].dtype == pd.CategoricalDtype(["O", "H"])
    assert pa.table(frame)["element"].to_pylist() == pl.DataFrame(frame)["element"].to_list() == texts
    assert frame.to_pandas()["element"].tolist() == texts
    assert duckdb.execute("select sum(mass) from frame where element = 'H'").fetchall() == [(2.5,)]


def test_pandas_gets_vectors_split_and_may_change_them(series: Path) -> None:
    table = partcodec.open(series)[0].select(columns=["position", "id"]).to_pandas()
    assert list(table) == ["position_x", "position_y", "position_z", "id"]
    table.loc[1, "position_x"] = -1
    assert table.loc[1].tolist() == [-1, 4, 5, 1]


def test_metadata_keeps_what_json_cannot(tmp_path: Path) -> None:
    meta = {
        "run": {"range": (0.5, math.inf), "seed": 2**64 - 1, "$name": "a", "on": True, "grid": np.eye(2, dtype=int)}
    }
    partcodec.write(tmp_path / "a.parquet", {"id": [1]}, meta=meta)
    expected = {"range": [0.5, math.inf], "seed": 2**64 - 1, "$name": "a", "on": True, "grid": [[1, 0], [0, 1]]}
    assert partcodec.open(tmp_path / "a.parquet")[0].meta["run"] == expected


def test_a_pipe_is_read_as_it_comes(series: Path, tmp_path: Path) -> None:
    partcodec.convert(series, tmp_path / "run.pool")
    code = "import partcodec; print([len(frame) for frame in list(partcodec.open('-', format='binpool'))])"
    stream = (tmp_path / "run.pool").read_bytes()
    assert subprocess.check_output([sys.executable, "-c", code], input=stream) == b"[10, 11, 12, 13, 14]\n"


def test_a_name_need_not_be_unicode(tmp_path: Path) -> None:
    path = tmp_path / b"\xff".decode(errors="surrogateescape")
    path.write_text("x,y\n1,2\n")
    assert partcodec.open(path, format="csv")[0].columns == ["x", "y"]
