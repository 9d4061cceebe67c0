"""Fixtures that run the partcodec binary, which PARTCODEC names."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
# `cargo test --workspace` builds them.
EXAMPLES = ROOT / "target" / "debug" / "examples"


@pytest.fixture(scope="session")
def binary():
    return Path(os.environ.get("PARTCODEC", ROOT / "target" / "release" / "partcodec")).resolve()


@pytest.fixture(scope="session")
def corpus():
    folder = Path(os.environ.get("PARTCODEC_CORPUS", ROOT.parent / "shared" / "corpus"))
    if not folder.is_dir():
        pytest.skip("the reference corpus is not beside the project")
    return folder


@pytest.fixture(scope="session")
def partcodec(binary):
    def run(*arguments, program=binary):
        done = subprocess.run([program, *map(str, arguments)], capture_output=True, encoding="utf-8", check=False)
        assert done.returncode == 0, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def dump(partcodec):
    def array(column):
        kind, bits = column["dtype"][0], int(column["dtype"][1:])
        values = [float(value) for value in column["values"]] if kind == "f" else column["values"]
        flat = np.array(values, dtype=f"<{kind}{bits // 8}")
        return flat if column["width"] == 1 else flat.reshape(-1, column["width"])

    def frames(path, *arguments, **keywords):
        lines = partcodec("dump", "--json", path, *arguments, **keywords).stdout.split("\n")
        parsed = [json.loads(line) for line in lines if line]
        return [{**frame, "columns": {c["name"]: array(c) for c in frame["columns"]}} for frame in parsed]

    return frames
