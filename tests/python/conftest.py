"""These tests run against the installed package, so that they test the wheel that users get."""

import os
import shutil
from pathlib import Path

import numpy as np
import partcodec
import pytest
from support import FRAMES, ROOT


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("filterwarnings", "error::partcodec.PartcodecWarning")


@pytest.fixture
def series(tmp_path: Path) -> Path:
    """Frame k has the time k / 2, and 10 + k particles whose mass is k."""
    path = tmp_path / "series" / "run.pvd"
    path.parent.mkdir()
    with partcodec.create(path) as writer:
        for index in range(FRAMES):
            rows = 10 + index
            position = np.arange(3.0 * rows).reshape(rows, 3)
            columns = {"position": position, "mass": np.full(rows, float(index)), "id": np.arange(rows)}
            writer.write(columns, time=index / 2)
    return path


@pytest.fixture
def plugins(tmp_path: Path) -> dict[str, str]:
    """An environment in which the Tipsy plugin is found. TIPSY_PLUGIN names a build of it."""
    library = Path(os.environ.get("TIPSY_PLUGIN", ROOT / "target" / "debug" / "deps" / "libtipsy_plugin.so"))
    assert library.exists(), "`cargo test --workspace` builds it"
    folder = tmp_path / "plugins"
    folder.mkdir()
    shutil.copy(library, folder)
    return {**os.environ, "PARTCODEC_PLUGINS": str(folder)}
