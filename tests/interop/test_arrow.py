"""pyarrow, DuckDB, pandas and Polars read our Parquet and Arrow files, and we read theirs."""

import hashlib
import json
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pyarrow.feather
import pyarrow.parquet as pq
import pytest

SAMPLES = Path(__file__).resolve().parents[1] / "samples"
DTYPES = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8"]

READERS = {
    "pyarrow.parquet": pq.read_table,
    "pyarrow.arrow": pyarrow.feather.read_table,
    "duckdb.parquet": lambda path: pa.table(duckdb.read_parquet(str(path))),
    "pandas.parquet": lambda path: pa.Table.from_pandas(pd.read_parquet(path)),
    "pandas.arrow": lambda path: pa.Table.from_pandas(pd.read_feather(path)),
    "polars.parquet": lambda path: pl.read_parquet(path).to_arrow(),
    "polars.arrow": lambda path: pl.read_ipc(path).to_arrow(),
}


def with_pyarrow(codec, **options):
    return lambda table, path: pq.write_table(table, path, compression=codec, row_group_size=700, **options)


def with_duckdb(options):
    return lambda table, path: duckdb.connect().register("given", table).sql(f"COPY given TO '{path}' ({options})")


def with_feather(codec):
    return lambda table, path: pyarrow.feather.write_feather(table, path, compression=codec, chunksize=700)


WRITERS = {
    **{
        f"pyarrow-{codec}.parquet": with_pyarrow(codec) for codec in ["none", "snappy", "gzip", "brotli", "lz4", "zstd"]
    },
    "pyarrow-pages.parquet": with_pyarrow("gzip", data_page_version="2.0", data_page_size=500, write_batch_size=50),
    **{
        f"pyarrow-plain-{version}.parquet": with_pyarrow(
            "zstd", use_dictionary=False, data_page_version=version, data_page_size=500, write_batch_size=50
        )
        for version in ["1.0", "2.0"]
    },
    "pyarrow-bare.parquet": with_pyarrow("zstd", store_schema=False, write_statistics=False, use_dictionary=False),
    **{f"pyarrow-{codec}.arrow": with_feather(codec) for codec in ["uncompressed", "lz4", "zstd"]},
    **{f"duckdb-{codec}.parquet": with_duckdb(f"COMPRESSION {codec}") for codec in ["snappy", "gzip", "brotli", "lz4"]},
    "duckdb-v2.parquet": with_duckdb("COMPRESSION zstd, PARQUET_VERSION v2, ROW_GROUP_SIZE 2048"),
    "pandas.parquet": lambda table, path: table.to_pandas().to_parquet(path),
    "pandas.arrow": lambda table, path: table.to_pandas().to_feather(path),
    "polars.parquet": lambda table, path: pl.DataFrame(table).write_parquet(path, row_group_size=700),
    "polars.arrow": lambda table, path: pl.DataFrame(table).write_ipc(path),
    "polars-zstd.arrow": lambda table, path: pl.DataFrame(table).write_ipc(path, compression="zstd"),
}


def numbers(column):
    array = column.combine_chunks()
    return (array.flatten() if pa.types.is_nested(array.type) else array).to_numpy(zero_copy_only=False)


@pytest.fixture(scope="module")
def particles():
    random, rows, columns = np.random.default_rng(5), 5000, {}
    for dtype in map(np.dtype, DTYPES):
        if dtype.kind == "f":
            flat = random.normal(size=rows * 4).astype(dtype)
        else:
            flat = np.frombuffer(random.bytes(rows * 4 * dtype.itemsize), dtype)
        columns[dtype.name] = flat[:rows]
        columns[f"{dtype.name}_vector"] = pa.FixedSizeListArray.from_arrays(flat[rows:], 3)
    return pa.table({**columns, "is_fixed": random.random(rows) < 0.5, "constant": np.full(rows, 7)})


@pytest.mark.parametrize("name", WRITERS)
def test_we_read_their_files(name, particles, dump, tmp_path):
    if name.startswith("duckdb"):
        particles = particles.drop_columns(["float16", "float16_vector"])
    if name == "duckdb-v2.parquet":
        # DuckDB codes their differences with more than 32 bits, which pyarrow refuses too.
        particles = particles.drop_columns(["int32", "int32_vector", "uint32", "uint32_vector"])
    WRITERS[name](particles, tmp_path / name)
    for rows in [range(len(particles)), range(1999, 2801)]:
        [frame] = dump(tmp_path / name, "--rows", f"{rows.start}..{rows.stop}")
        assert list(frame["columns"]) == particles.column_names
        for column, found in frame["columns"].items():
            expected = numbers(particles[column][rows.start : rows.stop])
            assert found.dtype == (np.uint8 if expected.dtype == bool else expected.dtype), column
            assert found.shape == ((len(rows), 3) if column.endswith("_vector") else (len(rows),)), column
            assert np.array_equal(found.ravel(), expected), column


@pytest.mark.parametrize("name", READERS)
def test_they_read_every_type(name, particles, partcodec, tmp_path):
    pyarrow.feather.write_feather(particles, tmp_path / "source.feather")
    partcodec("convert", "--strict", tmp_path / "source.feather", tmp_path / name)
    table = READERS[name](tmp_path / name)
    assert table.column_names == particles.column_names
    for column in table.column_names:
        assert np.array_equal(numbers(table[column]), numbers(particles[column])), column


@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_a_null_after_plain_pages_is_nan(version, dump, tmp_path):
    values = np.arange(3000.0)
    values[2500] = np.nan
    table = pa.table({"mass": pa.array(values, from_pandas=True)})
    options = {"use_dictionary": False, "data_page_version": version, "data_page_size": 500, "write_batch_size": 50}
    pq.write_table(table, tmp_path / "null.parquet", **options)
    for first in [0, 2400, 2700]:
        [frame] = dump(tmp_path / "null.parquet", "--rows", f"{first}..")
        assert np.array_equal(frame["columns"]["mass"], values[first:], equal_nan=True)


def test_duckdb_finds_the_range_of_each_column_in_our_statistics(particles, partcodec, tmp_path):
    pyarrow.feather.write_feather(particles.drop_columns(["float16", "float16_vector"]), tmp_path / "source.feather")
    partcodec("convert", tmp_path / "source.feather", tmp_path / "ours.parquet")
    query = "SELECT path_in_schema, stats_min_value, stats_max_value FROM parquet_metadata(?)"
    for path, least, greatest in duckdb.execute(query, [str(tmp_path / "ours.parquet")]).fetchall():
        values = numbers(particles[path.split(",")[0]])
        if values.dtype != bool:
            assert [values.dtype.type(least), values.dtype.type(greatest)] == [values.min(), values.max()], path


def sound_cases(corpus):
    cases = [(path.parent, json.loads(path.read_text())) for path in sorted(corpus.rglob("expected.json"))]
    return [(folder / case["open"], case) for folder, case in cases if "refuse" not in case]


def digest(values, dtype):
    values = values.astype(f"<{dtype[0]}{int(dtype[1:]) // 8}")
    if dtype[0] == "f":
        values[np.isnan(values)] = np.nan
    return hashlib.sha256(values.tobytes()).hexdigest()


@pytest.mark.parametrize("name", ["pyarrow.parquet", "pyarrow.arrow", "duckdb.parquet"])
def test_they_get_the_values_of_the_corpus(name, corpus, partcodec, tmp_path):
    cases = sound_cases(corpus)
    assert cases
    for number, (source, case) in enumerate(cases):
        folder = tmp_path / str(number)
        partcodec("convert", source, folder, "--to", name.split(".")[1], "--frames", "0..")
        for file, frame in zip(sorted(folder.iterdir()), case["frames"], strict=True):
            table = READERS[name](file)
            assert len(table) == frame["rows"], source
            for column, expected in frame["columns"].items():
                assert digest(numbers(table[column]), expected["dtype"]) == expected["sha256"], (source, column)


@pytest.mark.parametrize("extension", ["parquet", "arrow"])
def test_state_files_of_the_corpus_come_back_byte_for_byte(extension, corpus, partcodec, tmp_path):
    sources = [source for source, _ in sound_cases(corpus) if source.suffix == ".ssf"]
    assert sources
    between, back = tmp_path / f"between.{extension}", tmp_path / "back.ssf"
    for source in sources:
        partcodec("convert", "--strict", "--force", source, between)
        partcodec("convert", "--strict", "--force", between, back)
        assert back.read_bytes() == source.read_bytes(), source


def test_a_file_that_pyarrow_rewrites_keeps_the_rest_of_its_frame(partcodec, tmp_path):
    source = SAMPLES / "opensph" / "attractors.ssf"
    partcodec("convert", source, tmp_path / "ours.parquet")
    pq.write_table(pq.read_table(tmp_path / "ours.parquet"), tmp_path / "theirs.parquet")
    partcodec("convert", "--strict", tmp_path / "theirs.parquet", tmp_path / "back.ssf")
    assert (tmp_path / "back.ssf").read_bytes() == source.read_bytes()


def test_a_series_is_one_table(partcodec, dump, tmp_path):
    source, parquet, arrow = SAMPLES / "ptfx" / "run.ptfx", tmp_path / "run.parquet", tmp_path / "run.arrow"
    partcodec("convert", source, parquet)
    partcodec("convert", source, arrow)
    expected = [(frame["index"], frame["time"]) for frame in dump(source) for _ in range(frame["rows"])]
    for table in [
        pq.read_table(parquet),
        pyarrow.dataset.dataset(arrow, format="arrow").to_table(),
        pa.table(duckdb.read_parquet(f"{parquet}/*.parquet")),
        pa.Table.from_pandas(pd.read_parquet(parquet)),
        pl.scan_parquet(f"{parquet}/*.parquet").collect().to_arrow(),
        pl.scan_ipc(f"{arrow}/*.arrow").collect().to_arrow(),
    ]:
        assert list(zip(table["frame"].to_pylist(), table["time"].to_pylist(), strict=True)) == expected


def test_a_series_that_pyarrow_joins_is_not_taken_for_its_first_frame(partcodec, dump, tmp_path):
    partcodec("convert", SAMPLES / "ptfx" / "run.ptfx", tmp_path / "run.parquet")
    joined = pq.read_table(tmp_path / "run.parquet")
    pq.write_table(joined, tmp_path / "joined.parquet")
    [frame] = dump(tmp_path / "joined.parquet")
    assert frame["time"] is None
    assert frame["columns"]["frame"].tolist() == joined["frame"].to_pylist()


def test_a_frame_that_pyarrow_picks_does_not_get_the_time_of_the_first(partcodec, dump, tmp_path):
    source = SAMPLES / "opensph" / "no-material.ssf"
    partcodec("convert", source, source, tmp_path / "run.parquet")
    pq.write_table(pq.read_table(tmp_path / "run.parquet", filters=[("frame", "=", 1)]), tmp_path / "picked.parquet")
    [frame] = dump(tmp_path / "picked.parquet")
    assert frame["time"] is None
    assert set(frame["columns"]["frame"]) == {1}


def test_a_named_range_index_of_pandas_is_reported(partcodec, tmp_path):
    table = pd.DataFrame({"mass": [1.0, 2.0, 3.0]}, index=pd.RangeIndex(100, 103, name="id"))
    table.to_parquet(tmp_path / "range.parquet")
    assert "dropped the index `id`" in partcodec("convert", tmp_path / "range.parquet", tmp_path / "a.csv").stderr
    table.to_parquet(tmp_path / "column.parquet", index=True)
    assert partcodec("convert", tmp_path / "column.parquet", "-", "--to", "csv", "--strict").stdout.endswith(
        "3.0,102\n"
    )
