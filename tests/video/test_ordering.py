from collections import Counter
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

import tsvis_widgets as tv
from tests.video.plain import recording_of
from tsvis_widgets.video.ordering import refine
from tsvis_widgets.video.ordering.chains import threshold_tree
from tsvis_widgets.video.ordering.methods import METHODS
from tsvis_widgets.video.ordering.similarity import Similarity, compare

seeds = st.integers(0, 9999)


def mixed(seed, channels, rows=60):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(rows, 3)) @ rng.normal(size=(3, channels)) + rng.normal(0, 0.4, (rows, channels))


def scaled(values):
    return (values - values.min(axis=0)) / np.ptp(values, axis=0)


def test_the_thesis_worked_example():
    """Table 3.1: Dk has the mean k, and the clusters C1 to C5 form in two iterations."""
    correlation = np.zeros((8, 8), np.float32)
    for value, groups in [(0.85, [[1, 7, 3, 6], [2, 4, 5, 8]]), (0.95, [[1, 7], [3, 6], [2, 4, 5]])]:
        for group in groups:
            correlation[np.ix_(np.subtract(group, 1), np.subtract(group, 1))] = value
    similarity = Similarity(correlation, 1 - correlation, np.arange(1.0, 9))
    order, heights = threshold_tree(similarity, np.arange(8), 21)
    assert (order + 1).tolist() == [8, 5, 4, 2, 7, 1, 6, 3]
    np.testing.assert_allclose(heights, [0.2, 0.1, 0.1, 1, 0.1, 0.2, 0.1])


def plain_threshold(similarity, iterations):
    def by_mean(nodes):
        return sorted(nodes, key=lambda node: -similarity.level[node[0]])

    nodes = by_mean([channel] for channel in range(len(similarity.level)))
    for threshold in np.linspace(1, -1, iterations):
        father = {}
        for j in range(len(nodes)):
            facing = {k: (nodes[min(j, k)][-1], nodes[max(j, k)][0]) for k in range(len(nodes)) if k != j}
            correlated = {k for k in facing if similarity.correlation[facing[k]] >= threshold}
            closest = sorted((similarity.distance[pair], k) for k, pair in facing.items())[: len(correlated)]
            neighbours = correlated & {k for _, k in closest}
            if neighbours and j not in father:
                votes = Counter(father.get(k, -1) for k in neighbours)
                major = max(sorted(votes), key=votes.get)
                for k in {j} | neighbours:
                    father.setdefault(k, j if major < 0 else major)
        families = {}
        for j, node in enumerate(nodes):
            families.setdefault(father.get(j, j), []).append(node)
        nodes = by_mean([channel for node in family for channel in node] for family in families.values())
    return nodes[0]


@settings(max_examples=40)
@given(seeds, st.integers(1, 25), st.sampled_from([2, 6, 21, 41]))
def test_threshold_matches_the_plain_algorithm(seed, channels, iterations):
    values = mixed(seed, channels)
    expected = plain_threshold(compare(recording_of(values))[1], iterations)
    assert tv.order_channels(values, "threshold", iterations=iterations).order.tolist() == expected


@settings(max_examples=20)
@given(seeds, st.integers(2, 30), st.sampled_from([("correlation",) * 2, ("distance", "euclidean")]))
def test_agnes_is_scipys_average_linkage(seed, channels, names):
    values = mixed(seed, channels)
    expected = hierarchy.linkage(pdist(scaled(values).T, names[1]), "average")
    linkage = tv.order_channels(values, f"agnes-{names[0]}").linkage()
    np.testing.assert_allclose(hierarchy.cophenet(linkage), hierarchy.cophenet(expected), atol=1e-5)


@settings(max_examples=40)
@given(seeds, st.integers(2, 30), st.sampled_from([*METHODS, None]))
def test_a_tree_is_consistent(seed, channels, method):
    values = mixed(seed, channels)
    tree = tv.order_channels(values, method)
    lines = scaled(values)[:, tree.order]
    assert sorted(tree.order) == list(range(channels))
    assert tree.sum_c == pytest.approx(np.corrcoef(lines.T).diagonal(1).sum(), abs=1e-5)
    assert tree.sum_d == pytest.approx(np.linalg.norm(np.diff(lines), axis=0).sum())
    assert tree.qcd == tree.sum_c / tree.sum_d

    linkage = tree.linkage()
    assert hierarchy.is_valid_linkage(linkage)
    assert hierarchy.leaves_list(linkage).tolist() == tree.order.tolist()
    for level, height in enumerate([*np.unique(linkage[:, 2])[::-1], -1]):
        groups, clusters = tree.groups(level), hierarchy.fcluster(linkage, height, "distance")
        assert np.concatenate(groups).tolist() == tree.order.tolist()
        assert sorted(tuple(set(clusters[group])) for group in groups) == [(c,) for c in np.unique(clusters)]
    assert level == tree.levels - 1


def nearby_orders(order):
    for i in range(len(order)):
        for j in range(i + 1, len(order) + 1):
            yield order[:i] + order[i:j][::-1] + order[j:]
            rest = order[:i] + order[j:]
            for k in range(len(rest) + 1) if j - i <= refine.LONGEST_MOVE else ():
                yield rest[:k] + order[i:j] + rest[k:]
                yield rest[:k] + order[i:j][::-1] + rest[k:]


@settings(max_examples=40)
@given(seeds, st.integers(2, 11))
def test_the_search_only_gains_and_stops_where_no_plain_move_would(seed, channels):
    similarity = compare(recording_of(mixed(seed, channels)))[1]
    costs = 0.3 * similarity.distance.astype(float) - similarity.correlation

    def cost(order):
        return costs[order[:-1], order[1:]].sum()

    path, moved = np.array([-1, *range(channels), -1]), True
    while moved:
        moved = False
        for edge in range(channels + 1):
            before, unsettled = path[1:-1].tolist(), np.ones(channels + 1, bool)
            refine.improve(
                similarity.correlation,
                similarity.distance,
                0.3,
                np.empty((0, 5), np.intp),
                path,
                unsettled,
                edge,
                edge + 1,
            )
            if path[1:-1].tolist() != before:
                assert cost(path[1:-1]) < cost(before)
                moved = True
    assert sorted(path[1:-1]) == list(range(channels))
    assert min(map(cost, nearby_orders(path[1:-1].tolist()))) > cost(path[1:-1]) - 1e-8


@settings(max_examples=40)
@given(seeds, st.integers(2, 60))
def test_refined_is_never_below_threshold(seed, channels):
    values = mixed(seed, channels)
    assert tv.order_channels(values).qcd >= tv.order_channels(values, "threshold").qcd - 1e-12


@settings(max_examples=20)
@given(seeds, st.integers(2, 14))
def test_a_fixed_order_is_grouped_by_wards_rule(seed, channels):
    values = mixed(seed, channels)
    standard = (values - values.mean(axis=0)) / values.std(axis=0)
    tree = tv.order_channels(values, None)

    def spread(group):
        return standard[:, group].var(axis=1).sum() * len(group)

    groups = [[channel] for channel in range(channels)]
    for level in reversed(range(channels - 1)):
        costs = [spread(a + b) - spread(a) - spread(b) for a, b in pairwise(groups)]
        cheapest = np.argmin(costs)
        groups[cheapest] += groups.pop(cheapest + 1)
        assert [group.tolist() for group in tree.groups(level)] == groups


def test_refined_finds_the_parts_of_a_body():
    tree = tv.order_channels(tv.datasets.body_suit(9000, 60))
    parts = [{tree.channels[channel].rpartition(" ")[0] for channel in group} for group in tree.groups(9)]
    assert [len(names) for names in parts] == [1] * 10


@pytest.mark.parametrize("method", METHODS)
def test_odd_channels_are_kept_grouped_and_named_and_harm_no_other(method):
    clean = pd.DataFrame(mixed(1, 20)).add_prefix("c")
    odd = clean.assign(flat=14.62, void=np.nan, twin=clean["c3"], zero=0, celsius=(clean["c7"] - 32) / 1.8)
    odd = odd[["flat", "void", *clean.columns[:9], "twin", "zero", *clean.columns[9:], "celsius"]]
    tree = tv.order_channels(odd, method)
    names = odd.columns[tree.order].tolist()
    assert [name for name in names if name in clean] == clean.columns[
        tv.order_channels(clean, method).order
    ].tolist()
    assert (tree.constant, tree.empty) == (["flat", "zero"], ["void"])
    assert tree.duplicates == {"twin": "c3", "celsius": "c7"}
    assert [odd.columns[group].tolist() for group in tree.groups(1)[1:]] == [["flat", "zero"], ["void"]]
    assert ["c3", "twin"] in [odd.columns[group].tolist() for group in tree.groups(tree.levels - 2)]


@pytest.mark.filterwarnings("ignore:The array is read as")
def test_a_tree_thousands_deep():
    walk = np.random.default_rng(0).normal(size=(30, 2500)).cumsum(axis=1)
    tree = tv.order_channels(walk, None)
    assert tree.levels == 2500
    assert len(tree.groups(2499)) == 2500
    assert hierarchy.leaves_list(tree.linkage()).tolist() == list(range(2500))


def test_an_own_order_by_name_or_by_position():
    frame = pd.DataFrame(mixed(0, 3), columns=list("abc"))
    assert tv.order_channels(frame, ["c", "a", "b"]).order.tolist() == [2, 0, 1]
    assert tv.order_channels(frame, np.array([1, 2, 0])).order.tolist() == [1, 2, 0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "refind"}, "Did you mean 'refined'"),
        ({"method": ["a", "b"]}, "'c' 0 times"),
        ({"method": ["a", "a", "b", "c"]}, "'a' 2 times"),
        ({"method": ["a", "b", "z"]}, "no channel 'z'"),
        ({"iterations": 1}, "iterations must be between 2"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        tv.order_channels(pd.DataFrame(mixed(0, 3), columns=list("abc")), **arguments)


@pytest.mark.filterwarnings("ignore:The array is read as")
def test_too_many_channels_are_refused():
    with pytest.raises(ValueError, match="limit is 20,000"):
        tv.order_channels(np.zeros((2, 20_001)))


def test_refined_beats_scipy_on_the_plant_record():
    record = tv.datasets.plant_record().dropna(axis=1)
    values = scaled(record.loc[:, record.nunique() > 1].to_numpy())
    orders = [
        hierarchy.leaves_list(hierarchy.linkage(pdist(values.T, metric), method, optimal_ordering=True))
        for metric in ("correlation", "euclidean")
        for method in ("single", "average")
    ]
    assert tv.order_channels(values).qcd > 1.1 * max(tv.order_channels(values, order).qcd for order in orders)


def test_trying_only_the_nearest_channels_costs_under_a_hundredth_of_the_qcd(monkeypatch):
    suit = tv.datasets.body_suit(1500, 400)
    thorough = tv.order_channels(suit)
    monkeypatch.setattr(refine, "MANY", 100)
    quick = tv.order_channels(suit)
    assert sorted(quick.order) == list(range(400))
    assert quick.qcd > 0.99 * thorough.qcd


@settings(max_examples=20)
@given(seeds)
def test_every_move_among_the_nearest_channels_gains(seed):
    similarity = compare(recording_of(mixed(seed, 40)))[1]
    path = np.concatenate([[-1], np.random.default_rng(seed).permutation(40), [-1]])
    nearest, unsettled = refine._nearest(similarity, 0.3, path[1:-1]), np.ones(41, bool)

    def cost():
        sum_c, sum_d = refine.adjacent_sums(similarity, path[1:-1])
        return 0.3 * sum_d - sum_c

    for edge in [*range(41)] * 5:
        before, unsettled[:] = cost(), True
        refine.improve(
            similarity.correlation, similarity.distance, 0.3, nearest, path, unsettled, edge, edge + 1
        )
        assert cost() <= before + 1e-6
