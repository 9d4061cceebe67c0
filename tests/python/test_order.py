"""Sorting on request, and for the formats whose rows are the particles."""

import pickle
from pathlib import Path

import partcodec
import pytest

SHUFFLED = {"id": [3, 1, 2], "position": [[3.0, 0.0, 0.0], [1.0, 0.0, 0.0], [2.0, 0.0, 0.0]]}


def xs(path: Path) -> list[float]:
    return list(partcodec.open(path)[0]["x"])


def test_a_sorted_dataset_sorts_frames_batches_pickles_and_conversions(tmp_path: Path) -> None:
    partcodec.write(tmp_path / "a.vtp", SHUFFLED)
    assert xs(tmp_path / "a.vtp") == [3, 1, 2]
    run = partcodec.open(tmp_path / "a.vtp", sort="id")
    assert list(run[0]["x"]) == [1, 2, 3]
    assert [list(batch["id"]) for batch in run.batches(rows=2)] == [[1, 2], [3]]
    assert list(pickle.loads(pickle.dumps(run[0]))["id"]) == [1, 2, 3]
    partcodec.convert(run, tmp_path / "b.vtp")
    assert xs(tmp_path / "b.vtp") == [1, 2, 3]


@pytest.mark.parametrize(("keep_order", "expected"), [(False, [1, 2, 3]), (True, [3, 1, 2])])
def test_xyz_is_sorted_unless_the_order_is_kept(tmp_path: Path, keep_order: bool, expected: list[int]) -> None:
    partcodec.write(tmp_path / "written.xyz", SHUFFLED, keep_order=keep_order)
    with partcodec.create(tmp_path / "created.xyz", keep_order=keep_order) as writer:
        writer.write(SHUFFLED)
    partcodec.write(tmp_path / "a.vtp", SHUFFLED)
    partcodec.convert(tmp_path / "a.vtp", tmp_path / "converted.xyz", keep_order=keep_order)
    assert [xs(path) for path in tmp_path.glob("*.xyz")] == [expected] * 3


def test_repeated_ids_are_a_warning(tmp_path: Path) -> None:
    with pytest.warns(partcodec.PartcodecWarning, match="repeated values of `id`"):
        partcodec.write(tmp_path / "a.xyz", SHUFFLED | {"id": [1, 1, 2]})
