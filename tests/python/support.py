"""What the tests share besides fixtures."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pytest

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "tests" / "samples"
SCRIPTS = Path(sysconfig.get_path("scripts"))
FRAMES = 5
# Only ends a test that would otherwise hang.
PATIENCE_SECONDS = 300

PARAVIEW_TOOLS = """
import json
from vtkmodules.util.numpy_support import vtk_to_numpy

def fetch(reader, time=None):
    reader.UpdatePipeline(time)
    data = reader.GetClientSideObject().GetOutputDataObject(0)
    arrays = map(data.GetPointData().GetAbstractArray, range(data.GetPointData().GetNumberOfArrays()))
    values = lambda array: [array.GetValue(index) for index in range(array.GetNumberOfValues())]
    points = vtk_to_numpy(data.GetPoints().GetData()).tolist() if data.GetPoints() else None
    cells = [data.GetCell(index).GetPointId(0) for index in range(data.GetNumberOfCells())]
    return dict(points=points, cells=cells, arrays={array.GetName(): values(array) for array in arrays})
"""


def run(*words: object, env: Mapping[str, str] | None = None, cwd: Path | None = None) -> str:
    """What a program prints. It has to succeed, and to complain of nothing."""
    command = [str(word) for word in words]
    done = subprocess.run(
        command, check=False, capture_output=True, text=True, env=env, cwd=cwd, timeout=PATIENCE_SECONDS
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stderr
    return done.stdout


def run_python(code: str, env: Mapping[str, str] | None = None, cwd: Path | None = None) -> str:
    return run(sys.executable, "-c", code, env=env, cwd=cwd)


def print_in_paraview(code: str, folder: Path, env: Mapping[str, str] | None = None) -> str:
    """What code prints in pvpython, after the lines with which the manual loads the reader."""
    if shutil.which("pvpython") is None:
        pytest.skip("pvpython is not installed")
    (folder / "script.py").write_text(f"{python_blocks('docs/python.md')[-1]}\n{code}")
    env = env or os.environ
    return run("pvpython", "script.py", env={**env, "PATH": f"{SCRIPTS}{os.pathsep}{env['PATH']}"}, cwd=folder)


def run_paraview(code: str, folder: Path, env: Mapping[str, str] | None = None) -> Any:
    """Runs code in pvpython with the reader loaded, and gives the `result` that it sets."""
    return json.loads(print_in_paraview(f"{PARAVIEW_TOOLS}\n{code}\nprint(json.dumps(result))", folder, env))


def python_blocks(page: str) -> list[str]:
    """The Python examples of a page of the manual."""
    return re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)
