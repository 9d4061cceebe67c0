"""Makes the samples in this folder and in ../parquet: the same ten particles, as other programs write them."""

from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

ARROW = Path(__file__).resolve().parent
PARQUET = ARROW.parent / "parquet"
ROWS = range(10)

particles = pa.table(
    {
        "id": pa.array(ROWS, pa.int64()),
        "name": [f"particle number {row}" for row in ROWS],
        "position": pa.array([[row, row + 0.5, -row] for row in ROWS], pa.list_(pa.float64())),
        "is_fixed": [row % 3 == 0 for row in ROWS],
        "parent": pa.array([None if row == 7 else row for row in ROWS], pa.int32()),
        "mass": pa.array([None if row == 4 else row / 4 for row in ROWS], pa.float32()),
    }
)
unusual = pa.table(
    {
        "contacts": [[1, 2] if row % 2 else [1, 2, 3, 4] for row in ROWS],
        "cell": [{"i": row, "label": "a"} for row in ROWS],
        "phase": pa.array(["gas", "dust"] * 5).dictionary_encode(),
        "age": pa.array(ROWS, pa.duration("s")),
        "nothing": pa.nulls(10),
        "kind": pa.array([30, 50] * 5, pa.int16()).dictionary_encode(),
        "half": np.arange(10, dtype=np.float16),
        "stress": pa.array([[[row, 1], [2, 3]] for row in ROWS], pa.list_(pa.list_(pa.uint8(), 2), 2)),
    }
)
late_odd_list = pa.table({"id": range(2000), "pair": [[1, 2]] * 1998 + [[1], [1, 2, 3]]})
PHASES = ["gas", "dust", None, "gas", "", "glacé"]
texts = pa.table(
    {
        "string": PHASES,
        "large": pa.array(PHASES, pa.large_string()),
        "view": pa.array([phase and f"{phase}, too long for a view" for phase in PHASES], pa.string_view()),
        "ranked": pa.DictionaryArray.from_arrays(pa.array([2, 0, 0, 2, 2, 0], pa.uint8()), ["low", "middle", "high"]),
    }
)
tensors = pa.table(
    {
        name: pa.ExtensionArray.from_storage(
            pa.fixed_shape_tensor(pa.uint8(), shape, permutation=permutation),
            pa.array([range(12), range(12, 24)], pa.list_(pa.uint8(), 12)),
        )
        for name, shape, permutation in [
            ("by_rows", [3, 4], None),
            ("by_columns", [3, 4], [1, 0]),
            ("rotated", [2, 2, 3], [2, 0, 1]),
        ]
    }
)


def write_ipc(table, name, compression=None):
    with pa.ipc.new_file(ARROW / name, table.schema, options=pa.ipc.IpcWriteOptions(compression=compression)) as file:
        file.write_table(table, max_chunksize=4)


write_ipc(particles, "pyarrow-plain.arrow")
write_ipc(particles, "pyarrow-zstd.arrow", "zstd")
write_ipc(unusual, "unusual.arrow")
for codec, options in {
    "none": {"write_statistics": False},
    "gzip": {"data_page_version": "2.0"},
    "brotli": {"store_schema": False},
    "lz4": {"use_dictionary": False, "column_encoding": {"id": "DELTA_BINARY_PACKED", "mass": "BYTE_STREAM_SPLIT"}},
}.items():
    pq.write_table(particles, PARQUET / f"pyarrow-{codec}.parquet", compression=codec, row_group_size=4, **options)
pq.write_table(unusual, PARQUET / "unusual.parquet")
pq.write_table(late_odd_list, PARQUET / "late-odd-list.parquet", compression="zstd", use_dictionary=False)
write_ipc(texts, "texts.arrow")
pq.write_table(texts, PARQUET / "texts.parquet", row_group_size=4)
write_ipc(tensors, "tensors.arrow")
pq.write_table(tensors, PARQUET / "tensors.parquet")
pq.write_table(
    particles.select(["id", "name"]),
    PARQUET / "delta-text.parquet",
    use_dictionary=False,
    column_encoding={"name": "DELTA_BYTE_ARRAY"},
)

growing = [pa.table({"phase": pa.array(phases).dictionary_encode()}) for phases in (["gas"], ["gas", "dust"])]
with pa.ipc.new_file(
    ARROW / "growing-dictionary.arrow", growing[0].schema, options=pa.ipc.IpcWriteOptions(emit_dictionary_deltas=True)
) as file:
    file.write_table(pa.concat_tables(growing))

in_pandas = particles.to_pandas(types_mapper={pa.int32(): pd.Int32Dtype()}.get)
in_pandas.to_parquet(PARQUET / "pandas.parquet")
in_pandas.to_feather(ARROW / "pandas.feather")

in_polars = pl.DataFrame(particles).cast({"position": pl.Array(pl.Float64, 3)})
in_polars.write_parquet(PARQUET / "polars.parquet")
in_polars.write_ipc(ARROW / "polars.arrow")

duckdb.from_arrow(particles).write_parquet(str(PARQUET / "duckdb.parquet"))
