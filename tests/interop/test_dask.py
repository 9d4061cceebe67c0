"""The Dask example, on a cluster of two worker processes on loopback, equals a conversion by one process."""

import contextlib
import errno
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.feather
import pytest
from distributed import Client, LocalCluster

EXAMPLE = Path(__file__).resolve().parents[2] / "docs" / "examples" / "shard_with_dask.py"
# So many that the processes, which agree on types by a sample of the frames, look only at every other one.
FRAMES = 291
SHARD_FRAMES = 100
# Only ends a test that would otherwise hang.
PATIENCE_SECONDS = 300


@pytest.fixture
def client(binary, tmp_path, monkeypatch):
    programs = tmp_path / "bin"
    programs.mkdir()
    (programs / "partcodec").symlink_to(binary)
    monkeypatch.setenv("PATH", f"{programs}{os.pathsep}{os.environ['PATH']}")
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Even without a dashboard the scheduler serves HTTP, so that gets a free port on loopback.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path / "dask"),
    )
    with cluster, Client(cluster) as client:
        yield client


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "source"
    folder.mkdir()
    random = np.random.default_rng(1)
    for frame in range(FRAMES):
        table = pa.table({"id": np.arange(1000 + frame), "mass": random.random(1000 + frame)})
        pyarrow.feather.write_feather(table, folder / f"step_{frame}.arrow")
    return folder


@pytest.fixture
def whole(partcodec, source, tmp_path):
    partcodec("convert", source, tmp_path / "whole.parquet")
    return contents(tmp_path / "whole.parquet")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@contextlib.contextmanager
def example(client, source, output):
    options = [f"--scheduler={client.scheduler.address}", f"--shard-frames={SHARD_FRAMES}"]
    with subprocess.Popen(
        [sys.executable, EXAMPLE, source, output, *options], stdout=subprocess.PIPE, text=True
    ) as run:
        try:
            yield run
        finally:
            run.kill()


def finish(run):
    lines = run.communicate(timeout=PATIENCE_SECONDS)[0].splitlines()
    assert run.returncode == 0
    assert lines[-FRAMES:] == [f"frame {frame}: time None, {1000 + frame} particles" for frame in range(FRAMES)]
    return lines[:-FRAMES]


def open_once_read(pipe, run):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while run.poll() is None and time.monotonic() < deadline:
        try:
            return os.fdopen(os.open(pipe, os.O_WRONLY | os.O_NONBLOCK), "wb")
        except OSError as error:
            if error.errno != errno.ENXIO:
                raise
            time.sleep(0.02)
    pytest.fail("no worker came to the frame")


def converting(client, span):
    for worker in map(psutil.Process, client.run(os.getpid).values()):
        for child in worker.children():
            with contextlib.suppress(psutil.NoSuchProcess):
                if span in child.cmdline():
                    return worker, child
    pytest.fail(f"no worker converts the frames {span}")


def test_shards_equal_one_conversion(client, source, whole, tmp_path):
    with example(client, source, tmp_path / "shards.parquet") as run:
        assert finish(run) == []
    assert contents(tmp_path / "shards.parquet") == whole


def test_shards_equal_one_conversion_after_a_worker_is_killed(client, source, whole, tmp_path):
    # A named pipe in the place of frame 103 holds the worker of the frames 100..200 in the middle of its shard.
    output, frame, aside = tmp_path / "shards.parquet", source / "step_103.arrow", tmp_path / "aside"
    frame.rename(aside)
    os.mkfifo(frame)
    with example(client, source, output) as run:
        with open_once_read(frame, run):
            worker, child = converting(client, "100..200")
            finished = [number for number in range(100, 200) if (output / f"frame_0{number}.parquet").exists()]
            assert finished == [100, 101, 102]
            aside.replace(frame)
            worker.kill()
            child.kill()
        assert finish(run) == ["note: wrote 97 frames, and found 3 finished"]
    assert contents(output) == whole


def test_the_example_is_strictly_typed(tmp_path):
    command = [sys.executable, "-m", "mypy", "--strict", f"--cache-dir={tmp_path}", EXAMPLE]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
