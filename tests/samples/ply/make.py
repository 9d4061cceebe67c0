"""Writes the PLY samples with plyfile 1.1.5: `python make.py` in this folder."""

import numpy as np
from plyfile import PlyData, PlyElement


def write_meshes() -> None:
    """The faces come first, the coordinates are apart, and each vertex has a list."""
    faces = np.array([([0, 1, 2], 7), ([2, 1, 0, 1], 8)], [("vertex_indices", "O"), ("flags", "u1")])
    vertices = np.array(
        [(3, 10, [1, 2], 1, 2), (6, 200, [], 4, 5), (9, 255, [0], 7, -8.5)],
        [("z", "f8"), ("red", "u1"), ("views", "O"), ("x", "f8"), ("y", "f8")],
    )
    camera = np.array([(35.5, -640)], [("focal", "f4"), ("shift", "i2")])
    elements = [
        PlyElement.describe(faces, "face"),
        PlyElement.describe(vertices, "vertex", len_types={"views": "u2"}, comments=["in metres"]),
        PlyElement.describe(camera, "camera"),
    ]
    PlyData(elements, text=True, obj_info=["scan 4"]).write("mesh-ascii.ply")
    PlyData(elements, byte_order="<", obj_info=["scan 4"]).write("mesh-little.ply")


def write_clouds() -> None:
    names = ["x", "y", "z", "nx", "ny", "nz"]
    for stem, count in [("f_dc", 3), ("f_rest", 45)]:
        names += [f"{stem}_{index}" for index in range(count)]
    names += ["opacity", "scale_0", "scale_1", "scale_2", "rot_0", "rot_1", "rot_2", "rot_3"]
    splats = np.arange(2 * 62, dtype="f4").view([(name, "f4") for name in names])
    PlyData([PlyElement.describe(splats, "vertex")], byte_order="<").write("splats.ply")

    points = np.array([(-7, 3, 1, 2), (8, 6, 4, 5)], [("id", "i4"), ("z", "f4"), ("x", "f4"), ("y", "f4")])
    PlyData([PlyElement.describe(points, "vertex")], byte_order=">", comments=["two points"]).write("cloud-big.ply")


write_meshes()
write_clouds()
