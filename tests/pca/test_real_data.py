"""The claims of docs/benchmarks/pca.md that do not depend on the machine, with fewer marathon runners."""

import numpy as np
import pytest

from benchmarks import pca_accuracy as accuracy

NAMES = ["Iris", "Marathon legs", "Water treatment", "Tennessee Eastman"]


@pytest.fixture(scope="module")
def sets(real_data):
    sets = accuracy.data_sets(real_data)
    return sets | {"Marathon legs": sets["Marathon legs"][::10]}


@pytest.mark.parametrize("name", NAMES)
def test_the_plane_holds_the_variance_of_batch_pca(sets, name):
    assert accuracy.variance_held(sets[name]) >= 0.999


@pytest.mark.parametrize("name", NAMES)
def test_alignment_moves_records_less(sets, name):
    unaligned, aligned = accuracy.movements(sets[name][:150])
    assert aligned.sum() < unaligned.sum()


@pytest.mark.parametrize("order", [accuracy.shuffled, list], ids=["shuffled", "as recorded"])
@pytest.mark.parametrize("name", NAMES[1:])
def test_regression_beats_distance_and_its_ellipses_are_honest(sets, name, order):
    (error, held), (distance_error, _) = accuracy.estimates(np.array(order(sets[name]))).values()
    assert error <= 0.8 * distance_error
    assert 0.85 <= held <= 0.97


def test_a_model_of_normal_running_flags_faults_1_and_6(real_data):
    alarms = accuracy.alarms(real_data)
    for before, after in (alarms[1], alarms[6]):
        assert before.mean() < 0.03
        assert after.mean() > 0.98
