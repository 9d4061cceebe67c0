"""Writes the GSD samples with the gsd package 5.0.1: `python make.py` in this folder."""

import gsd.hoomd
import numpy as np


def frame_of(step: int, count: int) -> gsd.hoomd.Frame:
    frame = gsd.hoomd.Frame()
    frame.configuration.step = step
    frame.configuration.box = [10, 20, 40, 0.5, 0, 0.25]
    frame.particles.N = count
    frame.particles.position = np.arange(3 * count).reshape(count, 3) / 4 + step / 100
    frame.particles.types = ["sand", "clay"]
    return frame


def write_run() -> None:
    """The package leaves out each chunk that equals its default, or that of frame 0."""
    first = frame_of(0, 3)
    first.particles.typeid = [1, 0, 1]
    first.particles.mass = [2, 3, 4]
    first.bonds.N = 2
    first.bonds.types = ["bridge"]
    first.bonds.group = [[0, 1], [1, 2]]
    first.log["particles/energy"] = np.array([0.5, 1.5, 2.5])

    second = frame_of(100, 3)
    second.particles.mass = [5, 6, 7]
    second.particles.image = [[1, 0, -1]] * 3
    second.log["particles/energy"] = np.array([1.0, 2.0, 3.0])

    with gsd.hoomd.open("run.gsd", "w") as file:
        file.extend([first, second, frame_of(200, 3), frame_of(300, 2)])


def write_flat() -> None:
    frame = frame_of(2**40, 2)
    frame.configuration.dimensions = 2
    frame.configuration.box = [10, 20, 0, 0.1, 0, 0]
    frame.particles.position = [[0.1, 0.2, 0], [0.3, 0.4, 0]]
    frame.particles.type_shapes = [{"type": "Sphere", "diameter": 1}] * 2
    frame.log["pressure"] = np.array([1.5])
    with gsd.hoomd.open("flat-double.gsd", "w", precision="double") as file:
        file.append(frame)


def write_late_types() -> None:
    first, second = frame_of(0, 2), frame_of(1, 2)
    first.particles.types = ["A"]
    second.particles.types = ["A", "B"]
    second.particles.typeid = [1, 0]
    with gsd.hoomd.open("late-types.gsd", "w") as file:
        file.extend([first, second])


write_run()
write_late_types()
write_flat()
