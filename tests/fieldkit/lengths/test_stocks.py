"""Several species in one file of lengths, and lengths that are typing slips."""

import numpy as np
import pandas as pd
import pytest

from fieldkit.core.errors import InputError
from fieldkit.lengths import LengthFrequencies, raise_to_catch, regroup
from fieldkit.lengths.outliers import too_long

WIDE = "Talla (cm),{},{},Total\n10,3,,3\n12,9,,9\n14,4,2,6\n16,,8,8\n18,,5,5\n20,,1,1\n"


@pytest.fixture
def read(run_study, tmp_path):
    def run(text, settings="", top=""):
        (tmp_path / "lengths.csv").write_text(text, encoding="utf-8")
        return run_study(f'{top}\n[lengths]\nfile = "lengths.csv"\n{settings}')

    return run


def test_each_species_has_the_numbers_that_it_has_alone(read):
    lengths = np.random.default_rng(1).normal([12, 90], [1, 9], (100, 2)).ravel().round(1)
    fish = pd.DataFrame({"species": ["Anchovy", "Conger"] * 100, "length_cm": lengths})
    fish.loc[6, "length_cm"] = 121
    run = read(fish.to_csv(index=False))
    for name, own in fish.drop(6).groupby("species"):
        alone, among = read(own[["length_cm"]].to_csv(index=False))["lengths"], run["lengths"].stocks[name]
        pd.testing.assert_frame_equal(among.output.frame, alone.output.frame)
        assert run.estimate("lengths", "mean_length", species=name).estimate == pytest.approx(own["length_cm"].mean())
    assert run["lengths"].table("set_aside")[["stock", "source_row", "length"]].values.tolist() == [["Anchovy", 8, 121]]


@pytest.mark.parametrize(
    ("names", "settings"),
    [(("Jurel", "Vieja"), ""), (("Lutjanus peru", "L. guttatus"), ""), (("A", "B"), 'species_columns = ["A", "B"]')],
)
def test_species_as_columns_have_their_own_classes(read, names, settings):
    stocks = read(WIDE.format(*names), settings)["lengths"].stocks
    assert stocks[names[0]].output.counts.tolist() == [[3, 9, 4]]
    assert stocks[names[1]].output.edges.tolist() == [13, 15, 17, 19, 21]


@pytest.mark.parametrize(
    ("names", "top"),
    [(("Ancud", "Quellón"), ""), (("Jurel machos", "Jurel hembras"), ""), (("Jurel", "Vieja"), "stocks_by = []")],
)
def test_other_columns_are_of_one_stock(read, names, top):
    assert read(WIDE.format(*names), top=top).estimate("lengths", "fish_measured").estimate == 32


def test_a_slip_in_a_tally_is_set_aside(read):
    found = read("length_cm,count\n30,5\n31,9\n32,7\n33,2\n320,1\n")["lengths"]
    assert found.output.edges[-1] == 33.5 and found.table("set_aside")["source_row"].tolist() == [6]


def test_long_tails_and_fish_as_heavy_as_they_are_long_stay():
    rng = np.random.default_rng(1)
    assert not any(too_long(rng.lognormal(3, 0.4, size)).any() for size in (30, 300, 3000) for _sample in range(100))
    lengths = np.append(rng.normal(10, 1, 200), 95)
    assert too_long(lengths)[-1] and not too_long(lengths, 0.01 * lengths**3).any()


@pytest.mark.parametrize(
    "call",
    [
        lambda: regroup([1, 2], [0, 2, 1], [0, 2]),
        lambda: regroup([1, 2, 3], [0, 1, 2], [0, 2]),
        lambda: raise_to_catch([[1, 2]], [10], [0]),
        lambda: LengthFrequencies(np.arange(3), np.array([[1, -1]]), pd.DataFrame(index=[0]), np.ones(1), "cm"),
        lambda: LengthFrequencies(np.arange(3), np.ones((2, 2)), pd.DataFrame(index=[0]), np.ones(1), "cm"),
    ],
)
def test_nonsense_is_refused(call):
    with pytest.raises(InputError):
        call()


@pytest.mark.parametrize("name", ["peru_bonito_samples.csv", "chile_urchin_lengths.csv", "chile_clam_lengths.csv"])
def test_no_fish_of_a_real_sample_is_too_long(run_study, shared, name):
    found = run_study(f'[lengths]\nfile = "{(shared / "public" / name).as_posix()}"')["lengths"].output
    for counts in np.rint(found.counts).astype(int):
        assert not too_long(np.repeat(found.midpoints, counts)).any()
