import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldkit.core.errors import InputError
from fieldkit.lengths import LengthFrequencies, class_edges, moving_average, raise_to_catch, regroup


@pytest.mark.parametrize(
    ("values", "labels", "expected"),
    [
        ([11, 13, 17], "midpoint", [10, 12, 14, 16, 18]),
        ([11, 12], "upper", [10, 11, 12]),
        ([10, 11, 12, 14, 16, 18], "lower", [10, 11, 12, 14, 16, 18, 20]),
        ([10.5, 11.5, 13, 15, 17], "midpoint", [10, 11, 12, 14, 16, 18]),
    ],
)
def test_edges_from_labels(values, labels, expected):
    assert class_edges(values, labels) == pytest.approx(expected)


def test_rounded_labels_of_classes_2_95_wide_stay_even():
    edges = class_edges(np.round(90 + 2.95 * np.arange(21), 1), "lower")
    assert np.diff(edges) == pytest.approx(np.full(21, 2.95))


@given(st.lists(st.integers(0, 99), min_size=2, max_size=30), st.floats(0.3, 7))
def test_regrouping_keeps_the_total(counts, width):
    found = regroup(counts, np.arange(len(counts) + 1), np.arange(0, 12, width))
    assert found.sum() == pytest.approx(sum(counts))
    assert found.min() >= 0


def test_regrouping_shares_a_cut_class_and_ends_in_a_plus_group():
    assert regroup([2, 4, 6, 1], [0, 1, 2, 3, 4], [0, 1.5, 3]).tolist() == [4, 9]


def test_raising_and_smoothing():
    assert raise_to_catch([[1, 3], [2, 2]], [100, 30], [10, 10]).tolist() == [[10, 30], [6, 6]]
    assert moving_average([3, 6, 0]).tolist() == [3, 3, 2]
    with pytest.raises(InputError, match="odd"):
        moving_average([1, 2, 3], 2)


def test_pooled_samples_share_the_replicates_of_the_whole():
    counts = np.array([[5.0, 15], [20, 10], [0, 0]])
    samples = pd.DataFrame({"zone": ["B", "A", "B"], "year": 2020, "month": [1, 7, 12]})
    weights = np.array([[1.0, 2], [2, 4.5], [np.nan, np.nan]])
    whole = LengthFrequencies(np.arange(3.0), counts, samples, counts.sum(axis=1), "cm", weights)
    assert whole.times == pytest.approx(2020 + np.array([0.5, 6.5, 11.5]) / 12)
    assert whole.pooled(["zone", "sex"]).counts.tolist() == [[20, 10], [5, 15]]
    assert whole.pooled().mean_weight_g[0] == pytest.approx([1.8, 3])
    assert whole.subset([0, 1]).pooled().replicate(3)[0].tolist() == whole.replicate(3).sum(axis=0).tolist()
