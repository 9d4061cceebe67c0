"""Text in Parquet and Arrow files goes between partcodec and pyarrow, pandas, Polars and DuckDB."""

import json
import subprocess
from collections.abc import Callable
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq
import pytest

Run = Callable[..., subprocess.CompletedProcess[str]]

# Each stretch of rows has a text of its own, so the batches of a file have different lists.
PHASES = [f"phase {row // 700}" if row % 3 else "glacé" for row in range(3000)]
TABLE = pa.table({"phase": PHASES})

WRITERS: dict[str, Callable[[Path], object]] = {
    "pyarrow.parquet": lambda path: pq.write_table(TABLE, path, row_group_size=700),
    "plain.parquet": lambda path: pq.write_table(TABLE, path, use_dictionary=False, data_page_version="2.0"),
    "fallback.parquet": lambda path: pq.write_table(TABLE, path, dictionary_pagesize_limit=16, write_batch_size=50),
    "pyarrow.arrow": lambda path: pyarrow.feather.write_feather(TABLE, path, chunksize=700),
    "duckdb.parquet": lambda path: duckdb.from_arrow(TABLE).write_parquet(str(path)),
    "pandas.parquet": lambda path: TABLE.to_pandas().astype("category").to_parquet(path),
    "pandas.arrow": lambda path: TABLE.to_pandas().astype("category").to_feather(path),
    "polars.parquet": lambda path: pl.DataFrame(TABLE).cast(pl.Categorical).write_parquet(path),
    "polars.arrow": lambda path: pl.DataFrame(TABLE).write_ipc(path, compression="zstd"),
    "polars-categorical.arrow": lambda path: pl.DataFrame(TABLE).cast(pl.Categorical).write_ipc(path),
}


@pytest.mark.parametrize("name", WRITERS)
def test_we_read_their_text(name: str, partcodec: Run, tmp_path: Path) -> None:
    WRITERS[name](tmp_path / name)
    for start, end in [(0, len(PHASES)), (1399, 2101)]:
        dumped = partcodec("dump", "--json", tmp_path / name, "--rows", f"{start}..{end}")
        [column] = json.loads(dumped.stdout)["columns"]
        assert [column["labels"][code] for code in column["values"]] == PHASES[start:end]


@pytest.mark.parametrize("extension", ["parquet", "arrow"])
def test_they_read_our_labels_as_categoricals(extension: str, partcodec: Run, tmp_path: Path) -> None:
    # Wide rows, so that the table is written in several batches.
    ballast = pa.FixedSizeListArray.from_arrays(np.zeros(len(PHASES) * 1024), 1024)
    pq.write_table(TABLE.append_column("ballast", ballast), tmp_path / "source.parquet", row_group_size=700)
    ours = tmp_path / f"ours.{extension}"
    partcodec("convert", "--strict", tmp_path / "source.parquet", ours)

    in_pandas = (pd.read_parquet if extension == "parquet" else pd.read_feather)(ours, columns=["phase"])["phase"]
    assert in_pandas.dtype == "category"
    assert list(in_pandas) == PHASES
    in_polars = (pl.read_parquet(ours) if extension == "parquet" else pl.read_ipc(ours))["phase"]
    assert in_polars.dtype == pl.Categorical
    assert in_polars.to_list() == PHASES
    if extension == "parquet":
        assert [phase for (phase,) in duckdb.read_parquet(str(ours)).select("phase").fetchall()] == PHASES
