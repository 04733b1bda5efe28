"""What widgets keep with a store."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import tsvis_widgets as tv
from tests.store.samples import contents, readings

ARRAYS = {"order": np.array([2, 0, 1]), "rows": np.eye(2), "labels": np.array(["a", "温度"])}


@pytest.fixture
def store(path):
    store = tv.SeriesStore.create(path, readings(100))
    store._keep("video", store._as_dataset(), ARRAYS)
    return store


def recalled(path, name="video"):
    store = tv.SeriesStore.open(path)
    return store._recall(name, store._as_dataset())


def test_it_outlives_appends_and_says_which_rows_it_is_of(store, path):
    store.append(readings(10, start=99))
    store.compact()
    store.rebuild()
    found = recalled(path)
    assert (found.rows, found.late, list(found.arrays)) == (100, 0, list(ARRAYS))
    for name, array in ARRAYS.items():
        assert_array_equal(found.arrays[name], array, strict=True)
    store.append(readings(3, start=97))
    assert recalled(path).late == 2
    assert recalled(path, "other") is None


def test_it_is_not_given_for_an_earlier_state(store):
    earlier = store._as_dataset()
    store.append(readings(10, start=100))
    store._keep("video", store._as_dataset(), ARRAYS)
    assert store._recall("video", earlier) is None


def test_overwriting_removes_it_and_disowns_what_comes_too_late(store, path):
    held = store._as_dataset()
    tv.SeriesStore.create(path, readings(100, seed=1), overwrite=True)
    assert len(contents(path)) == 3
    store._keep("video", held, ARRAYS)
    assert recalled(path) is None


def test_any_damage_makes_it_absent_or_leaves_it_right(store, path):
    file = path / "derived" / "video.npz"
    whole, held = file.read_bytes(), store._as_dataset()
    for place in range(0, len(whole), 7):
        for damaged in (whole[:place], whole[:place] + bytes([whole[place] ^ 4]) + whole[place + 1 :]):
            file.write_bytes(damaged)
            if (found := store._recall("video", held)) is not None:
                assert {name: own.tolist() for name, own in found.arrays.items()} == {
                    name: own.tolist() for name, own in ARRAYS.items()
                }


def test_where_it_cannot_be_written_nothing_happens(path):
    store = tv.SeriesStore.create(path, readings(100))
    (path / "derived").write_bytes(b"")  # permissions would not stop root
    store._keep("video", store._as_dataset(), ARRAYS)
    assert recalled(path) is None


def test_objects_are_refused_and_what_was_kept_stays(store, path):
    with pytest.raises(ValueError, match="allow_pickle"):
        store._keep("video", store._as_dataset(), {"tree": np.array([object()])})
    assert [file.name for file in (path / "derived").iterdir()] == ["video.npz"]
    assert list(recalled(path).arrays) == list(ARRAYS)
