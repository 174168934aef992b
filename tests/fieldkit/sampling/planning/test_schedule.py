import numpy as np
import pandas as pd
import pytest
from icalendar import Calendar

from fieldkit.core.errors import InputError
from fieldkit.sampling.planning import draw_units, inclusion_probabilities
from fieldkit.sampling.planning.draw import draw_days

SCHEDULE = '[schedule]\nfile = "frame.csv"\nstart = 2025-03-01\nend = 2025-05-31\n'
ROWS = [f"{stratum},{site},{10 * site}" for stratum in "NS" for site in range(1, 5)]


@pytest.fixture(autouse=True)
def frame(tmp_path):
    def write(rows):
        (tmp_path / "frame.csv").write_text("\n".join(["estrato,caleta,embarcaciones", *rows]))

    write(ROWS)
    return write


def test_units_are_drawn_as_often_as_their_probabilities_say():
    chances = inclusion_probabilities([1, 2, 3, 4, 30], 3)
    assert chances == pytest.approx([0.2, 0.4, 0.6, 0.8, 1])
    rng = np.random.default_rng(0)
    draws = np.array([draw_units(chances, rng) for _ in range(2000)])
    assert np.bincount(draws.ravel()) / 2000 == pytest.approx(chances, abs=0.03)


def test_days_stay_equally_likely_though_a_samplers_sites_never_clash():
    rng = np.random.default_rng(0)
    draws = np.array([np.concatenate(draw_days(5, [2, 2], rng)) for _ in range(8000)])
    assert (np.diff(np.sort(draws)) > 0).all()
    assert np.bincount(draws[:, 2:].ravel()) / 8000 == pytest.approx([0.4] * 5, abs=0.03)


def test_calendars_hold_the_draw(run_study, tmp_path):
    run = run_study(
        SCHEDULE + 'sites = 2\ndays = 3\ntrips = 2\nfish = 30\nmonthly = true\nprobability = "proportional"\n'
        'weekdays = [1, 2, 3, 4, 5]\nclosed = [[2025-04-01, 2025-04-30], 2025-05-01]\nsamplers = ["=Ñ/1", "B"]',
        write=True,
        language="es",
    )
    visits = run["schedule"].output
    assert visits["date"].dt.month.value_counts().to_dict() == {3: 12, 5: 12}
    assert visits["date"].dt.day_of_week.max() <= 4
    assert not visits.duplicated(["sampler", "date"]).any()
    assert visits["inclusion_probability"].tolist() == pytest.approx(visits["site"].astype(int) / 5 * 3 / 21)

    own, folder = visits[visits["sampler"] == "=Ñ/1"], tmp_path / "results/schedule"
    events = Calendar.from_ical((folder / "calendar-1-n-1.ics").read_bytes()).walk("VEVENT")
    assert [event.decoded("dtstart") for event in events] == own["date"].dt.date.tolist()
    sheet = pd.read_excel(folder / "calendar-1-n-1.xlsx", engine="calamine", dtype={"Sitio": str})
    assert sheet["Sitio"].dropna().tolist() == own["site"].tolist()
    assert "=Ñ/1" in sheet["Fecha"].tolist()


def test_the_draw_depends_on_the_seed_and_not_on_the_order_of_rows(run_study, frame):
    first = run_study(SCHEDULE + "sites = { N = 1, S = 3 }")["schedule"]
    frame(ROWS[::-1])
    pd.testing.assert_frame_equal(first.output, run_study(SCHEDULE + "sites = { N = 1, S = 3 }")["schedule"].output)
    assert not first.checks[0].passed  # one site in N


def test_the_plan_comes_from_design(run_study):
    design = "[design]\nvariance_components = [0.002, 0.004, 0.054]\ncosts = [5250, 725, 3]\nbudget = 60000\n"
    visits = run_study(design + SCHEDULE + "days = 2")["schedule"].output
    assert len(visits) == 14
    assert visits[["trips", "fish", "site_probability"]].drop_duplicates().to_numpy().tolist() == [[2, 35, 7 / 8]]
    assert not run_study(design + SCHEDULE + "fish = 10")["schedule"].checks[1].passed


@pytest.mark.parametrize(
    ("settings", "rows", "message"),
    [
        ("sites = 5", ROWS, "N: 5 sites are to be drawn, but the frame has 4"),
        ("", ROWS, "Give sites"),
        ("sites = { N = 2 }", ROWS, "each stratum: N, S"),
        ('sites = 2\ndays = 30\nsamplers = ["A"]', ROWS, "A would have 120 visits"),
        ("sites = 2\nclosed = [[2025-01-01, 2025-12-31]]", ROWS, "No day is left"),
        ("sites = 2", [*ROWS, "N,1,5"], "row 10.*listed twice"),
        ('sites = 2\nprobability = "proportional"', [*ROWS, "N,9,0"], "row 10.*never be drawn"),
    ],
)
def test_refusals(run_study, frame, settings, rows, message):
    frame(rows)
    with pytest.raises(InputError, match=message):
        run_study(SCHEDULE + settings)
