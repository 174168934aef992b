import os
import threading
import time
import warnings
from functools import partial

import pytest

from fieldkit import run_study
from fieldkit.core.language import _, use_language
from fieldkit.report import drawing
from fieldkit.study import Figure
from fieldkit.study.record import files_within


@pytest.fixture
def drawings(monkeypatch, tmp_path):
    monkeypatch.setattr(drawing, "has_spare_core", lambda: True)
    with drawing.run_drawings() as opened:
        opened.prepare(tmp_path, ["no_such_module"])
        yield opened


def line(note, canvas):
    note.write_text(str(os.getpid()))
    canvas.subplots().plot([0, 0.5, 12_000], label=_("Hauls"))
    canvas.legend()


def test_the_second_process_changes_nothing_but_who_draws(drawings, tmp_path):
    here = os.getpid()

    def add(name, draw):
        return drawings.add(Figure(name, "", draw), tmp_path / f"{name}.png")

    def dies(canvas):
        if os.getpid() != here:
            os._exit(1)

    with use_language("es"):
        add("there", partial(line, tmp_path / "there")).result(timeout=120)
        drawing.save_figure(partial(line, tmp_path / "here"), Figure.size, tmp_path / "here.png")
    assert (tmp_path / "there").read_text() != (tmp_path / "here").read_text()
    assert (tmp_path / "there.png").read_bytes() == (tmp_path / "here.png").read_bytes()

    lock = threading.Lock()
    assert add("unsendable", lambda canvas: lock.locked()).done()

    add("warns", lambda canvas: warnings.warn("odd", stacklevel=1))
    with pytest.warns(UserWarning, match="odd"):
        drawings.finish()

    add("dies", dies)
    drawings.finish()
    add("after", lambda canvas: None)
    drawings.finish()
    assert {path.stem for path in tmp_path.glob("*.png")} == {"there", "here", "unsendable", "warns", "dies", "after"}


def test_a_figure_that_fails_raises_its_own_error_here(drawings, tmp_path):
    drawings.add(Figure("wrong", "", lambda canvas: 1 / 0), tmp_path / "wrong.png")
    with pytest.raises(ZeroDivisionError):
        drawings.finish()


def test_a_run_that_stops_leaves_nothing_behind(monkeypatch, tmp_path):
    monkeypatch.setattr(drawing, "has_spare_core", lambda: True)
    with drawing.run_drawings() as drawings:
        drawings.prepare(tmp_path, [])
        slow = drawings.add(Figure("slow", "", lambda canvas: time.sleep(600)), tmp_path / "slow.png")
        assert list(tmp_path.iterdir())
    assert slow.cancelled()
    assert not list(tmp_path.iterdir())


def test_a_run_folder_is_the_same_with_a_spare_core(mean_catch, monkeypatch, tmp_path):
    run_study(mean_catch, tmp_path / "alone")
    monkeypatch.setattr(drawing, "has_spare_core", lambda: True)
    run_study(mean_catch, tmp_path / "shared")
    alone, shared = (files_within(tmp_path / name) for name in ("alone", "shared"))
    assert alone == shared
    assert (tmp_path / "alone/report.html").read_text("utf-8") == (tmp_path / "shared/report.html").read_text("utf-8")
