"""Polars, pyarrow and DuckDB read our Parquet and Arrow. CI runs this with requirements-old.txt too."""

from pathlib import Path

import duckdb
import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq
import pytest
from conftest import ROOT

DTYPES = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"]
READERS = {
    "pyarrow.parquet": lambda path: pq.read_table(path).to_pydict(),
    "pyarrow.arrow": lambda path: pyarrow.feather.read_table(path).to_pydict(),
    "duckdb.parquet": lambda path: pa.table(duckdb.read_parquet(str(path))).to_pydict(),
    "polars.parquet": lambda path: pl.read_parquet(path).to_dict(as_series=False),
    "polars.arrow": lambda path: pl.read_ipc(path).to_dict(as_series=False),
}


@pytest.fixture
def ours(partcodec, tmp_path):
    def convert(columns: dict, name: str, *options: str) -> Path:
        pyarrow.feather.write_feather(pa.table(columns), tmp_path / "source.feather")
        partcodec("convert", "--strict", tmp_path / "source.feather", tmp_path / name, *options)
        return tmp_path / name

    return convert


@pytest.mark.parametrize("name", READERS)
@pytest.mark.parametrize("compression", ["zstd", "none", "fast"])
def test_they_read_numbers_vectors_and_labels(name, compression, ours):
    if compression == "fast":
        compression = "lz4" if name.endswith(".arrow") else "snappy"
    columns = {"species": pa.array(["Ar", "Kr", "Ar"])}
    for dtype in DTYPES:
        columns[dtype] = pa.array(np.arange(3, dtype=dtype))
        columns[f"{dtype}_vector"] = pa.FixedSizeListArray.from_arrays(np.arange(9, dtype=dtype), 3)
    assert READERS[name](ours(columns, name, "-o", f"compression={compression}")) == pa.table(columns).to_pydict()


def test_they_read_a_series_as_one_table(partcodec, dump, tmp_path):
    source = ROOT / "tests" / "samples" / "ptfx" / "run.ptfx"
    partcodec("convert", source, tmp_path / "run.parquet")
    partcodec("convert", source, tmp_path / "run.arrow")
    times = [frame["time"] for frame in dump(source) for _ in range(frame["rows"])]
    assert pq.read_table(tmp_path / "run.parquet")["time"].to_pylist() == times
    assert pa.table(duckdb.read_parquet(f"{tmp_path}/run.parquet/*.parquet"))["time"].to_pylist() == times
    assert pl.read_parquet(f"{tmp_path}/run.parquet/*.parquet")["time"].to_list() == times
    assert pl.read_ipc(f"{tmp_path}/run.arrow/*.arrow")["time"].to_list() == times


@pytest.mark.parametrize("dtype", ["f2", "f4", "f8"])
def test_a_range_includes_both_zeros_and_a_group_with_nan_has_none(dtype, ours):
    values = np.array([0.0, 0.0, -0.0, -0.0, np.nan, 2.0, np.nan, np.nan], dtype)
    file = pq.ParquetFile(ours({"heat": values}, "a.parquet", "-o", "row-group-rows=2"))
    assert file.read()["heat"].to_numpy().tobytes() == values.tobytes()

    def ends(group: int) -> bytes | None:
        found = file.metadata.row_group(group).column(0).statistics
        if found is None or not found.has_min_max:
            return None
        raw = [found.min_raw, found.max_raw]
        return b"".join(raw) if dtype == "f2" else np.array(raw, dtype).tobytes()

    zeros = np.array([-0.0, 0.0], dtype).tobytes()
    assert [ends(group) for group in range(4)] == [zeros, zeros, None, None]


def test_filters_that_skip_row_groups_miss_no_number(ours):
    values = [0.0, 0.0, -0.0, -0.0, np.nan, -2.0, np.nan, np.nan, 1.0, 3.0]
    path = ours({"heat": values}, "a.parquet", "-o", "row-group-rows=2")
    assert pq.read_table(path, filters=[("heat", "<=", 0.0)]).num_rows == 5
    assert duckdb.read_parquet(str(path)).filter("heat <= 0").count("*").fetchall() == [(5,)]
    assert pl.scan_parquet(path).filter(pl.col("heat") <= 0).collect().height == 5
    assert duckdb.read_parquet(str(path)).filter("isnan(heat)").count("*").fetchall() == [(3,)]
    assert pl.scan_parquet(path).filter(pl.col("heat").is_nan()).collect().height == 3
