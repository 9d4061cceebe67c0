"""Finds the centre of the particles in every frame, on all cores or on a Dask cluster.

python map_over_frames.py 'run/*.ssf'
python map_over_frames.py 'run/*.ssf' --scheduler tcp://head:8786
"""

import argparse
import multiprocessing

import partcodec


def centre(frame: partcodec.Frame) -> str:
    """Runs in a worker, which reads just this column of this frame."""
    return f"time {frame.time}: centre {frame['position'].mean(axis=0).tolist()}"


def on_this_machine(run: partcodec.Dataset) -> list[str]:
    with multiprocessing.Pool() as pool:
        return pool.map(centre, run)


def on_a_cluster(run: partcodec.Dataset, scheduler: str) -> list[str]:
    from distributed import Client

    with Client(scheduler) as client:  # type: ignore[no-untyped-call]
        return [task.result() for task in client.map(centre, list(run))]


def main() -> None:
    parser = argparse.ArgumentParser(description="Finds the centre of the particles in every frame.")
    parser.add_argument("source", help="a file of many frames, a folder, or a pattern")
    parser.add_argument("--scheduler", help="the address of a Dask scheduler")
    arguments = parser.parse_args()
    run = partcodec.open(arguments.source)
    lines = on_a_cluster(run, arguments.scheduler) if arguments.scheduler else on_this_machine(run)
    print("\n".join(lines))


if __name__ == "__main__":
    main()
