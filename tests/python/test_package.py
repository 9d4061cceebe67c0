"""The wheel as a whole: its command, its stubs, and the examples of the manual."""

import importlib.metadata
import inspect
import json
import shutil
import subprocess
import sys
from pathlib import Path

import partcodec
import pytest
from support import ROOT, SAMPLES, SCRIPTS, python_blocks, run, run_python


def test_it_is_one_abi3_wheel_that_needs_only_numpy() -> None:
    distribution = importlib.metadata.distribution("partcodec")
    assert "-abi3-" in (distribution.read_text("WHEEL") or "")
    assert distribution.requires == ["numpy>=1.23"]
    assert distribution.version == partcodec.__version__
    assert {"py.typed", "_native.pyi"} <= {file.name for file in distribution.files or []}


def test_the_command_works_and_knows_its_name(series: Path) -> None:
    assert json.loads(run(SCRIPTS / "partcodec", "info", "--json", series))["frame_count"] == 5
    assert "Usage: partcodec " in run(sys.executable, "-m", "partcodec", "--help")
    assert "_partcodec()" in run(SCRIPTS / "partcodec", "completions", "bash")
    assert subprocess.run([SCRIPTS / "partcodec", "info", series.with_name("absent")], check=False).returncode == 1
    assert subprocess.run([SCRIPTS / "partcodec", "inform"], check=False).returncode == 2


def test_the_command_imports_no_numpy() -> None:
    assert run_python("import sys, partcodec.__main__; print('numpy' in sys.modules)") == "False\n"


def test_the_stubs_describe_the_native_module(tmp_path: Path) -> None:
    run(sys.executable, "-m", "mypy.stubtest", "partcodec._native", cwd=tmp_path)


def test_all_that_is_public_has_a_docstring() -> None:
    for name in partcodec.__all__:
        item = getattr(partcodec, name)
        members = [member for key, member in vars(item).items() if not key.startswith("_")]
        functions = [member for member in members if inspect.isfunction(member) or isinstance(member, property)]
        assert all(each.__doc__ for each in [item, *functions]), name


@pytest.mark.parametrize(("page", "made"), [("README.md", "centred.vtp"), ("docs/python.md", "drift.pvd")])
def test_the_manuals_examples_run(page: str, made: str, tmp_path: Path) -> None:
    blocks = [block for block in python_blocks(page) if "paraview" not in block]
    shutil.copytree(SAMPLES, tmp_path / SAMPLES.relative_to(ROOT))
    run(sys.executable, "-W", "ignore", "-c", "\n".join(blocks), cwd=tmp_path)
    assert len(partcodec.open(tmp_path / made)[0]["position"]) > 0
    assert len(partcodec.open(tmp_path / "run.parquet")) == 4
