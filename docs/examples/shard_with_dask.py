"""Converts a series to Parquet in shards on a Dask cluster, and then queries the result.

    python shard_with_dask.py 'run/*.ssf' run.parquet --scheduler tcp://head:8786

Every worker needs `partcodec` on its PATH, and has to see the source and the output under the same paths.
"""

import argparse
import json
import subprocess
from pathlib import Path

import duckdb
from distributed import Client


def partcodec(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(["partcodec", *arguments], capture_output=True, encoding="utf-8", check=False)
    if done.returncode != 0:
        raise RuntimeError(f"partcodec ended with status {done.returncode}: {done.stderr}")
    return done


def convert_shard(source: Path, output: Path, frames: range) -> str:
    """Returns the report. With --resume, a task that Dask runs again skips the frames that are finished."""
    span = f"{frames.start}..{frames.stop}"
    return partcodec("convert", source, output, "--to=parquet", "--frames", span, "--resume", "--threads=1").stderr


def convert(client: Client, source: Path, output: Path, shard_frames: int) -> None:
    count: int = json.loads(partcodec("info", "--json", source).stdout)["frame_count"]
    shards = [range(first, first + shard_frames) for first in range(0, count, shard_frames)]
    tasks = client.map(lambda frames: convert_shard(source, output, frames), shards, pure=False)
    for line in sorted({line for task in tasks for line in task.result().splitlines()}):
        print(line)


def query(output: Path) -> None:
    files = duckdb.read_parquet(str(output / "*.parquet"))
    for frame, time, particles in files.aggregate("frame, time, count(*)").order("frame").fetchall():
        print(f"frame {frame}: time {time}, {particles} particles")


def main() -> None:
    parser = argparse.ArgumentParser(description="Converts a series to Parquet on a Dask cluster.")
    parser.add_argument("source", type=Path, help="a file of many frames, a folder, or a pattern")
    parser.add_argument("output", type=Path, help="the folder to fill")
    parser.add_argument("--scheduler", required=True, help="the address of the Dask scheduler")
    parser.add_argument("--shard-frames", type=int, default=100, help="the frames of one task")
    arguments = parser.parse_args()
    with Client(arguments.scheduler) as client:  # type: ignore[no-untyped-call]
        convert(client, arguments.source.absolute(), arguments.output.absolute(), arguments.shard_frames)
    query(arguments.output)


if __name__ == "__main__":
    main()
