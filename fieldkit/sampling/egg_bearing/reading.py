"""Animals or counts, turned into the females of each row and those of them with eggs."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.core.spelling import fold
from fieldkit.lengths.sexes import coded_sexes
from fieldkit.study import Check
from fieldkit.tables import Table, vocabulary
from fieldkit.tables.column import known_as

_WITH_EGGS = "egg_bearing berried ovigerous ovífera ovíferas ovígera ovígeras ovada ovadas portadora portadoras"
COLUMNS = (
    vocabulary.ZONE,
    vocabulary.DATE,
    vocabulary.YEAR,
    replace(vocabulary.MONTH, minimum=1, maximum=12),
    vocabulary.SITE,
    vocabulary.VESSEL,
    vocabulary.TRIP,
    known_as("sample", "text", "muestra muestreo amostra sample_id haul lance"),
    vocabulary.SEX,
    replace(vocabulary.COUNT, minimum=0, blanks=False),
    replace(known_as("females", "number", "hembras total_hembras fêmeas n_females"), minimum=0),
    known_as("eggs", "text", f"huevos con_huevos ovas ovos hembras_ovíferas hembras_ovígeras {_WITH_EGGS}"),
)
_EGG_WORD = re.compile(r"ovi[fg]er|ovad|berried|egg|huevo|portador|\bovas\b|^ho$")
_DENIED = re.compile(r"\b(no|non|not|sin|without|nao|sem|un)\b|^(non|un)")
_YES, _NO = {"1", "yes", "y", "si", "s", "sim", "true", "x"}, {"0", "no", "n", "nao", "false"}


def count_females(table: Table, egg_codes: list[str] | None) -> tuple[pd.DataFrame, list[Check]]:
    """The rows with ``females`` and ``with_eggs`` (NaN where not recorded), and the checks of their reading."""
    frame = table.frame
    if "females" in frame and "eggs" in frame:
        if egg_codes:
            raise InputError(_("egg_codes is for codes, and this file has counts of females. Remove it."))
        with_eggs = pd.to_numeric(frame["eggs"], errors="coerce").astype(float)
        wrong = frame["eggs"].notna() & ~with_eggs.between(0, frame["females"])
        table.refuse(wrong, "eggs", _("this must be a count from 0 to the number of females"))
        return frame.assign(females=frame["females"].fillna(0), with_eggs=with_eggs), []
    name = "eggs" if "eggs" in frame else "sex"
    if name not in frame:
        raise InputError(_("No column says which females carry eggs. Name it in columns, as eggs or as sex."))
    carries = frame[name].map({code: _carries(code, name, egg_codes) for code in frame[name].dropna().unique()})
    carries = carries.astype(float)
    female = np.ones(len(frame), bool)
    checks: list[Check] = []
    if "sex" in frame:
        # Whoever is said to carry eggs or not to, in the column of sex, is a female.
        said = frame["sex"].isin([code for code in frame["sex"].dropna().unique() if _EGG_WORD.search(fold(code))])
        said |= (carries == 1) & (name == "sex")
        sexes, checks = coded_sexes(frame["sex"].mask(said))
        table.refuse((sexes == "male") & (carries == 1), name, _("a male cannot carry eggs. Correct one of the two"))
        female = (said | (sexes == "female") | (carries == 1)).to_numpy()
    problem = _("this code is not known. List those that mean eggs in egg_codes")
    table.refuse(female & frame[name].notna() & carries.isna(), name, problem)
    if not (carries == 1).any() and (name == "sex" or egg_codes):
        raise InputError(_("No code says that a female carries eggs. List those that do in egg_codes."))
    females = frame.get("count", 1.0) * female
    return frame.assign(females=females, with_eggs=females * carries), checks


def _carries(code: str, column: str, egg_codes: list[str] | None) -> float:
    text = fold(code).replace("_", " ")
    if egg_codes:
        return float(fold(code) in map(fold, egg_codes))
    if _EGG_WORD.search(text):
        return float(not _DENIED.search(text))
    return 0.0 if column == "sex" or text in _NO else 1.0 if text in _YES else np.nan
