"""Threads, signals, forks, pickles and Dask."""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import partcodec
import pytest
from distributed import Client, LocalCluster
from support import FRAMES, PATIENCE_SECONDS, ROOT, SCRIPTS, python_blocks, run, run_python

MASSES = [float(index * (10 + index)) for index in range(FRAMES)]


def total_mass(frame: partcodec.Frame) -> float:
    return float(frame["mass"].sum())


def test_pickles_hold_no_values_and_open_nothing(series: Path) -> None:
    dataset = partcodec.open(series)
    batch = list(dataset.batches(3, rows=5))[1].select(columns="id", rows=slice(1, None))
    pickled = pickle.dumps((dataset[1::2], batch))
    aside = series.rename(series.with_suffix(".aside"))
    part, frame = pickle.loads(pickled)
    with pytest.raises(FileNotFoundError):
        part[0]
    aside.rename(series)
    assert [frame.time for frame in part] == [0.5, 1.5]
    assert (frame.columns, frame["id"].tolist(), frame.time) == (["id"], [6, 7, 8, 9], 1.5)


def test_a_pickle_of_a_later_open_sees_the_later_file(tmp_path: Path) -> None:
    for mass in (1.0, 2.0):
        partcodec.write(tmp_path / "a.chpf", {"mass": [mass]}, force=True)
        assert total_mass(pickle.loads(pickle.dumps(partcodec.open(tmp_path / "a.chpf")[0]))) == mass


def test_threads_read_one_dataset(series: Path) -> None:
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(total_mass, list(partcodec.open(series)) * 20)) == MASSES * 20


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_pool_maps_over_frames(series: Path, method: str) -> None:
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(total_mass, partcodec.open(series)).get(PATIENCE_SECONDS) == MASSES


def test_a_forked_child_goes_on_with_its_parents_dataset(tmp_path: Path) -> None:
    # This is large enough for the parent to start the threads that the child lacks.
    partcodec.write(tmp_path / "a.chpf", {"mass": np.ones(1_000_000), "id": np.arange(1_000_000)})
    dataset = partcodec.open(tmp_path / "a.chpf")
    dataset.read()

    def work() -> None:
        assert total_mass(dataset.read()) == 1_000_000
        partcodec.convert(dataset, tmp_path / "b.chpf")

    child = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    child.start()
    child.join(PATIENCE_SECONDS)
    assert child.exitcode == 0
    assert len(partcodec.open(tmp_path / "b.chpf")[0]) == 1_000_000


def test_reading_and_writing_release_the_gil(tmp_path: Path) -> None:
    # Each end of the pipe waits for the other, so this would hang if either held the GIL.
    os.mkfifo(tmp_path / "pipe")
    code = """
import threading, partcodec
settings = dict(path="pipe", data={"id": range(100_000)}, format="csv")
threading.Thread(target=partcodec.write, kwargs=settings).start()
print(len(partcodec.open("pipe", format="csv").read()))
"""
    assert run_python(code, cwd=tmp_path) == "100000\n"


@pytest.mark.parametrize("is_command", [False, True])
def test_ctrl_c_stops_a_conversion_and_leaves_nothing(tmp_path: Path, is_command: bool) -> None:
    partcodec.write(tmp_path / "frame.pool", {"position": np.zeros((10_000, 3))})
    frame = partcodec.open(tmp_path / "frame.pool").read()
    output = tmp_path / "output"
    output.mkdir()
    pipe = tmp_path / "endless.pool"
    os.mkfifo(pipe)
    code = f"""
import os, time, partcodec
try:
    partcodec.convert({str(pipe)!r}, "run.pvd")
except KeyboardInterrupt:
    while os.listdir():
        time.sleep(0.01)
    partcodec.write("../afterwards.csv", dict(id=[1]))
    raise SystemExit(130)
"""
    command: Any = [SCRIPTS / "partcodec", "convert", pipe, "run.pvd"] if is_command else [sys.executable, "-c", code]
    # A test that runs in the background would pass on that Ctrl-C is ignored.
    with subprocess.Popen(["env", "--default-signal=INT", *command], cwd=output) as child:
        # The source never ends, so only the signal can stop the conversion, which then closes the pipe.
        with pytest.raises(partcodec.FileError, match="Broken pipe"), partcodec.create(pipe) as writer:
            for index in range(5000):
                writer.write(frame)
                if index == 20:
                    assert any(output.iterdir())
                    child.send_signal(signal.SIGINT)
        assert child.wait(PATIENCE_SECONDS) == 130
    assert not any(output.iterdir())
    assert is_command or (tmp_path / "afterwards.csv").exists()


def test_ctrl_c_stops_a_conversion_whose_source_has_fallen_silent(series: Path, tmp_path: Path) -> None:
    partcodec.convert(series, tmp_path / "run.pool")
    output = tmp_path / "output"
    output.mkdir()
    code = """
import os, signal, sys, threading, time, partcodec

def interrupt():
    while not os.listdir():
        time.sleep(0.01)
    os.kill(os.getpid(), signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt, daemon=True).start()
try:
    partcodec.convert(partcodec.open("-", format="binpool"), "run.pvd")
except KeyboardInterrupt:
    sys.exit(130)
"""
    with subprocess.Popen([sys.executable, "-c", code], cwd=output, stdin=subprocess.PIPE) as child:
        assert child.stdin is not None
        child.stdin.write((tmp_path / "run.pool").read_bytes())
        child.stdin.flush()
        assert child.wait(PATIENCE_SECONDS) == 130
    assert not any(output.iterdir())


def test_the_manuals_pool_runs(series: Path) -> None:
    (example,) = python_blocks("docs/clusters.md")
    script = series.with_name("masses.py")
    script.write_text(example)
    assert run(sys.executable, script, cwd=series.parent) == f"{[np.float64(mass) for mass in MASSES]}\n"


@pytest.mark.parametrize("uses_dask", [False, True])
def test_the_example_maps_over_frames(series: Path, tmp_path: Path, uses_dask: bool) -> None:
    example = ROOT / "docs" / "examples" / "map_over_frames.py"
    expected = [
        f"time {index / 2}: centre {[1.5 * (9 + index) + axis for axis in range(3)]}" for index in range(FRAMES)
    ]
    if not uses_dask:
        assert run(sys.executable, example, series).splitlines() == expected
        return
    cluster = LocalCluster(  # type: ignore[no-untyped-call]
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Even without a dashboard the scheduler serves HTTP, so that gets a free port on loopback.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path / "dask"),
    )
    with cluster, Client(cluster) as client:  # type: ignore[no-untyped-call]
        assert run(sys.executable, example, series, "--scheduler", cluster.scheduler_address).splitlines() == expected

        dataset = partcodec.open(series)
        output = tmp_path / "run.parquet"
        shards = [slice(first, first + 2) for first in range(0, FRAMES, 2)]
        tasks = [client.submit(partcodec.convert, dataset, output, frames=shard, resume=True) for shard in shards]
        assert [report.frames for report in client.gather(tasks)] == [2, 2, 1]
        assert [total_mass(frame) for frame in partcodec.open(output)] == MASSES
