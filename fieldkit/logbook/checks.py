"""The sanity list of the logbook chapter."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fieldkit.core.language import N_, _, listing
from fieldkit.data.hauls import FEWEST_HAULS_WITH_CATCH
from fieldkit.logbook.frames import catch_column
from fieldkit.logbook.prepare import Prepared, Screened
from fieldkit.logbook.problems import PROBLEMS
from fieldkit.logbook.settings import LogbookSettings
from fieldkit.study import Check
from fieldkit.tables import vocabulary
from fieldkit.tables.matching import fits

# Each check: its name, the problems that fail it, and the next step.
_ROW_CHECKS = (
    (
        N_("Duplicates"),
        ("duplicate", "repeated_haul"),
        N_("Sure duplicates are left out of every total; possible ones are kept. Delete the copies."),
    ),
    (
        N_("Catches"),
        ("negative_catch", "missing_catch"),
        N_("Correct these catches. If a blank means that nothing was caught, write 0: a zero is data."),
    ),
    (
        N_("Positions and zones"),
        ("position_impossible", "missing_position", "position_far", "outside_zones", "missing_zone"),
        N_("Compare these rows with the paper logbook: look for a lost sign or swapped coordinates."),
    ),
    (
        N_("Vessels"),
        ("unknown_vessel", "power_unknown"),
        N_("Check the spelling of these vessels' names, and that the vessels table lists them."),
    ),
    (
        N_("Duration, speed and distance"),
        ("duration_out_of_range", "speed_out_of_range", "ends_too_far_apart", "distances_disagree"),
        N_("Correct these rows or, if they are right, widen duration_range_h or speed_range_kn."),
    ),
    (
        N_("Effort"),
        ("zero_effort", "missing_effort", "unusual_effort"),
        N_("Complete the effort of these rows, and check its unit."),
    ),
    (
        N_("Wing spread"),
        ("missing_wing_spread",),
        N_("Give the missing spreads in a vessels table, or set wing_spread_m."),
    ),
    (
        N_("Other values"),
        ("missing_date", "unreadable_value"),
        N_("Correct these cells; an unreadable one was taken as blank."),
    ),
)
# Losing more than this share of the hauls to faulty records leaves a sample that may not stand for the rest.
_WORRYING_LOSS, _SERIOUS_LOSS = 0.1, 0.5


def logbook_checks(prepared: Prepared, screened: Screened, settings: LogbookSettings) -> list[Check]:
    of_hauls = [*_lost_rows(screened, settings), *_comparability(prepared, settings)]
    return [_coverage(prepared.hauls["reason"]), *_row_checks(prepared), *of_hauls, *_of_the_catch(prepared)]


def haul_checks(screened: Screened, settings: LogbookSettings) -> list[Check]:
    """The checks of the hauls themselves, which hold for every stock."""
    catch, problems = catch_column(screened.hauls), screened.problems.of(slice(None))
    unrecorded = screened.gathered.unrecorded(catch) if screened.gathered else screened.hauls[catch].isna()
    problems.set_aside("missing_catch", unrecorded)
    screened = replace(screened, problems=problems)
    rows = [check for check in _row_checks(screened) if check.name != _("Catches") or not check.passed]
    coverage = _coverage(pd.Series(screened.problems.reasons()))
    return [coverage, *rows, *_lost_rows(screened, settings), *_comparability(screened, settings)]


def stock_checks(prepared: Prepared, said: Sequence[Check]) -> list[Check]:
    """What one stock's catch adds to the `haul_checks` that are ``said`` already."""
    rows = [check for check in _row_checks(prepared) if check.name in (_("Catches"), _("Vessels"))]
    checks = [_coverage(prepared.hauls["reason"]), *rows, *_of_the_catch(prepared)]
    return [check for check in checks if check not in said]


def seldom_caught(positive_hauls: int) -> list[Check]:
    if positive_hauls >= FEWEST_HAULS_WITH_CATCH:
        return []
    detail = _("Usable hauls that caught this stock: {count}. Its catch rate means little.", count=positive_hauls)
    return [Check(_("Hauls with catch"), False, detail, _("Use only its total catch, or add hauls."))]


def blanks_for_zeros(prepared: Prepared) -> list[Check]:
    """A species' column with many blanks and not one zero was probably left blank where none was caught."""
    blanks = prepared.problems.has("missing_catch")
    if blanks.mean() <= _WORRYING_LOSS or (prepared.hauls["catch_kg"] == 0).any():
        return []
    detail = _(
        "This species' column is blank in {count} hauls and never 0. If a blank means that none was caught, its "
        "catch rate and biomass are too high.",
        count=int(blanks.sum()),
    )
    return [Check(_("Blank catches"), False, detail, _("Write 0 where none was caught."), serious=True)]


def _row_checks(found: Screened | Prepared) -> Iterator[Check]:
    for name, codes, next_step in _ROW_CHECKS:
        texts = [text for code in codes if (text := _occurrences(found, code))]
        if texts or _applies(found, codes[0]):
            # Sure copies are left out, so they change no result.
            note = codes[0] == "duplicate" and not found.problems.has("repeated_haul").any()
            yield Check(_(name), not texts, " ".join(texts) or _("No problem found."), _(next_step), note=note)


def _of_the_catch(prepared: Prepared) -> Iterator[Check]:
    if (negative := prepared.bycatch["catch_kg"] < 0).any():
        detail = _("Negative weights left out of the bycatch: {count}.", count=int(negative.sum()))
        yield Check(_("Bycatch"), False, detail, _("Correct them in the file."), note=True)
    if prepared.power is not None and "reference" in prepared.power:
        references = [name for name in prepared.power["reference"].unique() if name]
        yield Check(
            _("One scale of fishing power"),
            len(references) == 1,
            _("Reference vessels: {names}.", names=listing(references) or "–"),
            _("Groups of vessels that never fished together cannot be compared, nor can their CPUE."),
        )


def _lost_rows(screened: Screened, settings: LogbookSettings) -> list[Check]:
    checks = []
    if screened.gathered and (copies := int(screened.gathered.repeated.sum())):
        detail = _("Rows left out because they copy an earlier one: {count}.", count=copies)
        checks.append(Check(_("Duplicate rows"), False, detail, _("Find them in rows.csv and delete them."), note=True))
    if _picks_species(settings):
        checks.append(
            Check(
                _("Hauls without the species"),
                False,
                _("where keeps only some species' rows, so hauls without them are lost and CPUE is too high."),
                _("If the gear could have caught the species in those hauls, name it with target instead."),
            )
        )
    return checks


def _comparability(prepared: Screened | Prepared, settings: LogbookSettings) -> list[Check]:
    """Whether a unit of effort means the same in every haul."""
    checks, hauls = [], prepared.hauls
    if "gear" in hauls and len(gears := [name for name in hauls["gear"][prepared.problems.used].unique() if name]) > 1:
        detail = _("The effort of several gears is added together: {gears}.", gears=listing(gears))
        checks.append(Check(_("One gear"), False, detail, _("Choose one gear with where.")))
    if prepared.effort_kind == "hauls" and settings.effort == "auto":
        checks.append(
            Check(
                _("Measure of effort"),
                False,
                _("No column of effort was recognised, so each haul counts as one unit."),
                _('Name the column in columns or, if this is what you want, set effort = "hauls".'),
            )
        )
    return checks


def _picks_species(settings: LogbookSettings) -> bool:
    named = settings.columns.get("species")
    return any(header == named or fits(header, vocabulary.SPECIES) for header in settings.where)


def _applies(prepared: Screened | Prepared, code: str) -> bool:
    """A check that had nothing to look at is not listed as passed."""
    needs = {
        "position_impossible": "lat",
        "unknown_vessel": "vessel",
        "duration_out_of_range": "duration_h",
        "missing_date": "date",
    }
    if code == "missing_wing_spread":
        return "spread_from" in prepared.hauls and bool(prepared.hauls["spread_from"].notna().any())
    return needs.get(code, "zone") in prepared.hauls


def _coverage(reason: pd.Series) -> Check:
    eligible = ~reason.isin(["duplicate", "low_experience"])
    lost, total = int((eligible & (reason != "")).sum()), int(eligible.sum())
    return Check(
        _("Usable hauls"),
        lost <= _WORRYING_LOSS * total,
        _(
            "Hauls set aside for their record: {lost} of {total} ({percent} %).",
            lost=lost,
            total=total,
            percent=100 * lost / max(total, 1),
        ),
        _("The rest may not represent the fishery. Complete the rows in problem_hauls.csv and run again."),
        serious=lost > _SERIOUS_LOSS * total,
    )


def _occurrences(prepared: Screened | Prepared, code: str) -> str:
    found = np.flatnonzero(prepared.problems.has(code))
    if not len(found):
        return ""
    first = prepared.hauls.iloc[found[0]]
    return _(
        "{problem}: {count} ({kept} kept; first at {file}, row {row}).",
        problem=_(PROBLEMS[code]),
        count=len(found),
        kept=int(prepared.problems.used[found].sum()),
        file=first["source_file"],
        row=str(first["source_row"]),
    )
