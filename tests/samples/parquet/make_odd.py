"""Makes the samples with footers that careless writers leave, and those with unusual columns."""

import struct
from decimal import Decimal
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import feather

FOLDER = Path(__file__).resolve().parent


def write_patched(name: str, old: bytes, new: bytes) -> None:
    """Writes the ids 0 to 9, and replaces some bytes of the footer, which is in Thrift's compact protocol."""
    path = FOLDER / name
    pq.write_table(pa.table({"id": range(10)}), path, use_dictionary=False, write_statistics=False, store_schema=False)
    whole = path.read_bytes()
    start = len(whole) - 8 - struct.unpack("<I", whole[-8:-4])[0]
    assert old in whole[start:-8]
    footer = whole[start:-8].replace(old, new, 1)
    path.write_bytes(whole[:start] + footer + struct.pack("<I", len(footer)) + b"PAR1")
    assert pq.read_table(path)["id"].to_pylist() == list(range(10))


# data_page_offset = 4 and the start of encoding_stats. dictionary_page_offset = 0 goes between them.
write_patched("dictionary-offset-0.parquet", b"\x26\x08\x49", b"\x26\x08\x26\x00\x29")
assert pq.read_metadata(FOLDER / "dictionary-offset-0.parquet").row_group(0).column(0).dictionary_page_offset == 0
# The file's num_rows = 10, and the start of row_groups.
write_patched("no-row-count.parquet", b"\x16\x14\x19", b"\x16\x00\x19")
assert pq.read_metadata(FOLDER / "no-row-count.parquet").num_rows == 0

pq.write_table(pa.table({"day": pa.array([1, 2], pa.date32())}), FOLDER / "only-dates.parquet")

point = pa.struct([(axis, pa.float32()) for axis in "xyz"])
composite = pa.table(
    {
        "short": pa.array([Decimal("0.1"), None, Decimal("-2.5")], pa.decimal128(2, 1)),
        "long": pa.array([Decimal("0.3"), Decimal("1e-20"), Decimal("123456789.987654321")], pa.decimal128(38, 20)),
        "position": pa.array([(1, 2, 3), (4, 5, 6), (7, 8, 9)], point),
        "backwards": pa.array([{"y": 1, "x": 2}] * 3, pa.struct([("y", pa.int8()), ("x", pa.int8())])),
    }
)
pq.write_table(composite, FOLDER / "composite-pyarrow.parquet", row_group_size=2)
duckdb.from_arrow(composite).write_parquet(str(FOLDER / "composite-duckdb.parquet"))
feather.write_feather(composite, FOLDER.parent / "arrow" / "composite.arrow", compression="uncompressed")
