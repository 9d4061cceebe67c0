"""Folders that query engines write and read, and files that gzip unpacks."""

import gzip
from collections.abc import Callable
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

Command = Callable[..., Any]


@pytest.mark.parametrize("ranges", [[None], ["0..1", "1..2", "2.."]])
def test_duckdb_rounds_nothing_of_a_series_that_starts_at_rest(
    partcodec: Command, tmp_path: Path, ranges: list[str | None]
) -> None:
    for step, heat in enumerate(["0", "0.37", "2"]):
        (tmp_path / f"run_{step}.csv").write_text(f"id,heat\n1,{heat}\n")
    out = tmp_path / "out.parquet"
    for frames in ranges:
        partcodec("convert", tmp_path / "run_*.csv", out, *(["--frames", frames] if frames else []))
    assert duckdb.sql(f"SELECT heat FROM '{out}/*.parquet' ORDER BY frame").fetchall() == [(0,), (0.37,), (2,)]


@pytest.mark.parametrize("writer", ["duckdb-parquet", "duckdb-csv", "pyarrow"])
def test_partitions_are_frames_that_keep_their_key(dump: Command, tmp_path: Path, writer: str) -> None:
    table = pa.table({"step": [10, 2, 10], "mass": [0.5, 1.5, 2.5]})
    out = tmp_path / "run"
    if writer == "pyarrow":
        pq.write_to_dataset(table.slice(0, 2), out, partition_cols=["step"])
        pq.write_to_dataset(table.slice(2), out, partition_cols=["step"])
    else:
        connection = duckdb.connect()
        connection.register("particles", table)
        connection.sql(f"COPY particles TO '{out}' (FORMAT {writer.split('-')[1]}, PARTITION_BY step)")
    frames = [frame["columns"] for frame in dump(out)]
    assert [(list(it["step"]), sorted(it["mass"])) for it in frames] == [([2], [1.5]), ([10, 10], [0.5, 2.5])]


def test_gzip_is_read_and_written(partcodec: Command, tmp_path: Path) -> None:
    with gzip.open(tmp_path / "a.csv.gz", "wt") as file:
        file.write("id,mass\n1,0.5\n")
    with gzip.open(tmp_path / "a.csv.gz", "at") as file:
        file.write("2,1.5\n")
    partcodec("convert", tmp_path / "a.csv.gz", tmp_path / "b.csv.gz")
    assert gzip.decompress((tmp_path / "b.csv.gz").read_bytes()) == b"id,mass\n1,0.5\n2,1.5\n"
    partcodec("convert", tmp_path / "a.csv.gz", tmp_path / "b.csv.zst")
    assert duckdb.sql(f"SELECT * FROM '{tmp_path}/b.csv.zst'").fetchall() == [(1, 0.5), (2, 1.5)]
