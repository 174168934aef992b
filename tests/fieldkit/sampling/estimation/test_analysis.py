from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fieldkit.collection.definitions import BIOLOGICAL_SAMPLE
from fieldkit.collection.workbook import typing_workbook
from fieldkit.core.errors import InputError
from fieldkit.sampling.estimation.variance import evenness
from tests.fieldkit.sampling.estimation.simulated import STUDY, design_of, draw, population

PLAIN = '[estimate]\nfile = "fish.csv"\nreplicates = 20\n'


@pytest.fixture(scope="module")
def sample():
    rng = np.random.default_rng(1)
    return draw(population(rng), rng)


@pytest.fixture
def estimate(run_study, tmp_path):
    def run(rows, study=STUDY, **options):
        (tmp_path / "fish.csv").write_text(rows if isinstance(rows, str) else rows.to_csv(index=False))
        return run_study(study, **options)

    return run


def _numbers(run):
    return {name: each.output.frequencies.counts.sum() for name, each in run["estimate"].stocks.items()}


def doubts(run):
    return {check.name: check.detail for _, check in run.doubts()}


def test_frequencies_are_by_domain_and_pooled_over_strata(estimate, sample, tmp_path):
    rows = sample.assign(Sexo=np.resize(["H", "M", None], len(sample)), fecha="2024-03-15")
    run = estimate(rows, STUDY + 'domains = ["Sexo", "year"]\nratios = "weight_g/length_cm"', write=True, language="es")
    output, weight = run["estimate"].output, design_of(sample).weight
    handed = output.frequencies
    assert handed.samples.to_dict("list") == {"sex": ["H", "M", "unknown"], "year": [2024] * 3}
    assert handed.counts[0] == approx(np.histogram(rows["length_cm"][::3], handed.edges - 1e-9, weights=weight[::3])[0])
    assert handed.replicates.shape == (20, *handed.counts.shape) and handed.replicates.min() >= 0
    assert handed.degrees_of_freedom == approx(9 * evenness(design_of(sample), weight > 0)) and handed.unit == "cm"
    assert (handed.effective_size <= handed.measured).all()
    assert output.fish.groupby("sample")["sampling_weight"].sum().to_numpy() == approx(handed.counts.sum(axis=1))
    assert run.estimate("estimate", "proportion", sex="H").estimate == approx(weight[::3].sum() / weight.sum())
    assert run.estimate("estimate", "ratio").estimate == approx(
        weight @ rows["weight_g"] / (weight @ rows["length_cm"])
    )
    assert "efecto de diseño" in (tmp_path / "results/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows.assign(sites=4 / 12), r'row 2, column "sites".*sampling fraction'),
        (lambda rows: rows.assign(trips=2), r'column "trips".*has 3 units, more than the population'),
        (lambda rows: rows.assign(sites=np.arange(len(rows)) + 12), "another value"),
        (lambda rows: rows.assign(trips=rows["trips"].mask(rows.index == 5)), r"row 7.*needed"),
        (lambda rows: rows.assign(site=rows["site"].mask(rows.index == 5)), r'row 7, column "site"'),
        (lambda rows: rows.assign(fish_in_trip=0), "nothing to sample"),
        (lambda rows: rows.rename(columns={"trips": "viajes"}), 'no column "trips"'),
    ],
)
def test_a_design_that_cannot_be_is_refused(estimate, sample, change, message):
    with pytest.raises(InputError, match=message):
        estimate(change(sample))


def test_a_stratum_with_one_site_is_named_or_refused(estimate, sample):
    rows = sample[(sample["stratum"] < 2) | (sample["site"] == sample.query("stratum == 2")["site"].iloc[0])]
    found = doubts(estimate(rows))
    assert "variance: 2. Each was measured from zero" in found["Single units"]
    assert "80 % of: 2." in found["Dominant units"]
    with pytest.raises(InputError, match="only unit sampled"):
        estimate(rows, STUDY + 'single_unit = "error"')


def test_trips_with_no_catch_count(estimate):
    rows = "trip,caught,length_cm\n1,10,20\n1,10,22\n2,0,\n3,2,30\n3,2,32\n"
    run = estimate(rows, PLAIN + 'population_sizes = [30, "caught"]')
    number = run.estimate("estimate", "number")
    assert (number.estimate, number.se) == approx((120, 30 * np.sqrt(0.9 * np.var([10, 0, 2], ddof=1) / 3)))
    assert run.estimate("estimate", "sample_size", variable="length_cm").estimate == 4
    assert "Missing values" not in doubts(run)


def test_sizes_probabilities_and_weights_raise_alike(estimate, sample):
    rows = sample.assign(w=design_of(sample).weight, p2=3 / sample["trips"], p3=10 / sample["fish_in_trip"])
    by_size, by_chance, by_weight = (
        estimate(rows, study).estimate("estimate", "total", variable="weight_g")
        for study in (STUDY, PLAIN + f'probabilities = [{1 / 3}, "p2", "p3"]', PLAIN + 'weights = "w"')
    )
    assert (by_chance.estimate, by_chance.se, by_weight.estimate) == approx(
        (by_size.estimate, by_size.se, by_size.estimate)
    )


def test_unknown_sizes_give_no_totals(estimate, sample):
    run = estimate(sample, PLAIN)
    assert run.estimate("estimate", "mean", variable="length_cm").estimate == approx(sample["length_cm"].mean())
    assert not {"total", "number"} & set(run["estimate"].estimates["quantity"])
    assert "site, trip, fish" in doubts(run)["Raising"]


def test_tallies_in_millimetres_are_the_fish_one_by_one(estimate, sample):
    rows = sample.drop(columns="weight_g").assign(length_cm=sample["length_cm"] // 5 * 5)
    tallies = rows.value_counts().rename("frecuencia").reset_index()
    tallies["Talla (mm)"] = 10 * tallies.pop("length_cm")
    study = '[species]\nlength_unit = "cm"' + STUDY + "class_width = 5"
    first, second = (
        estimate(table, study).estimate("estimate", "number_at_length", length=32.5) for table in (rows, tallies)
    )
    assert (first.estimate, first.se) == approx((second.estimate, second.se))


def test_a_known_catch_is_turned_into_numbers_by_species(estimate):
    rows = "trip,species,length_cm,weight_g\n" + "".join(
        f"{t},a,20,100\n{t},a,21,100\n{t},b,40,{b}\n" for t, b in enumerate((700, 900))
    )
    run = estimate(rows, PLAIN + "total_catch_t = 2")
    assert run.estimate("estimate", "number_in_catch", species="a").estimate == approx(2e6 * 0.2 / 100)
    assert run.estimate("estimate", "proportion_by_weight", species="b").estimate == approx(0.8)
    assert _numbers(run) == approx({"a": 4000, "b": 2000})
    assert run.estimate("estimate", "number_in_catch").estimate == approx(6000)


def test_a_returned_form_is_raised_by_its_own_counts_and_the_schedule(run_study, tmp_path):
    def trip(*catches):
        samples = [
            {"species": name, "catch_kg": kg, "sample_weight_kg": 2, "fish": [{"length_cm": 30}, {"length_cm": 40}]}
            for name, kg in catches
        ]
        return {"vessel": "V", "gear": "Net", "trip_weight_kg": sum(kg for _, kg in catches), "samples": samples}

    visits = [
        ("A", 3, 6, [trip(("Hake", 10), ("Bream", 4)), trip()]),
        ("A", 9, 0, []),
        ("B", 4, 2, [trip(("Hake", 20)), trip(("Hake", 30))]),
        ("B", 12, 4, [trip(("Bream", 6)), trip(("Hake", 8))]),
    ]
    forms = [{"site": s, "date": date(2025, 3, d), "boats_landed": n, "sampled_trips": t} for s, d, n, t in visits]
    (tmp_path / "forms.xlsx").write_bytes(typing_workbook(BIOLOGICAL_SAMPLE, language="es", submissions=forms))
    drawn = {"site": list("AABB"), "date": [f"2025-03-{day}" for day in (13, 19, 14, 22)], "day_probability": 0.1}
    pd.DataFrame(drawn).assign(site_probability=[0.5, 0.5, 0.25, 0.25]).to_csv(tmp_path / "visits.csv", index=False)
    study = '[estimate]\nfile = "forms.xlsx"\nreplicates = 20\n'
    # A fish weighs 1 kg, so site A saw 3 x 10 hake and site B 50 + 2 x 8.
    assert _numbers(run_study(study)) == approx({"Bream": 24, "Hake": 96})
    run = run_study(study + 'schedule = "visits.csv"')
    assert run.estimate("estimate", "number", species="Hake").estimate == approx(30 * 20 + 66 * 40)
    assert not {"Raising", "Visits against the schedule"} & set(doubts(run))


def test_a_sample_much_heavier_than_its_catch_is_refused(estimate):
    with pytest.raises(InputError, match=r"row 3.*weighs more than the catch"):
        estimate("trip,catch_kg,sample_weight_kg,length_cm\n1,50,5,20\n2,5,50,20\n", PLAIN)


def test_real_haddock_give_a_composition_with_its_design_effect(run_study, shared):
    path = shared / "public/norway_haddock_port_samples.csv"
    study = f"[estimate]\nfile = '{path}'\nstrata = 'OSstratum'\nstages = ['OSid', 'LEid', 'fish']\nclass_width = 20\n"
    run = run_study(study + "variables = ['Length']")
    mean = run.estimate("estimate", "mean")
    assert (mean.estimate, mean.se) == approx((528.4439, 11.0947603), rel=1e-6)  # R survey 4.1
    assert run.estimate("estimate", "design_effect", variable="Length").estimate == approx(31.2123286, rel=1e-6)
    assert run["estimate"].output.frequencies.unit == "mm" and "Unit of length" in doubts(run)
    weights = "catch_g = 'SAtotalWtLive', sample_weight_g = 'SAsampWtLive', weight_g = 'Weight'"
    raised = run_study(study + f"columns = {{ length_mm = 'Length', {weights} }}")
    mean = raised.estimate("estimate", "mean", variable="length_mm")
    assert (mean.estimate, mean.se) == approx((509.187488, 26.5945535), rel=1e-6)
    assert raised.estimate("estimate", "design_effect", variable="length_composition").estimate == approx(
        10.9010235, rel=1e-6
    )


def test_choosing_fish_with_where_is_doubted(estimate, sample):
    rows = sample.assign(sex=np.resize(["F", "M"], len(sample)))
    assert "chosen by sex" in doubts(estimate(rows, STUDY + 'where = { sex = "F", stratum = 1 }'))["Part of the sample"]
