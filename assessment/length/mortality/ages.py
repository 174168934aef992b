"""The aged animals behind a catch curve: a table of ages, or the age groups of a mixture."""

import re
from dataclasses import dataclass, field, replace

import pandas as pd

from assessment.length.age_key import AgeKey, age_key
from assessment.length.data import NumbersAtAge
from assessment.length.mortality.settings import MortalitySettings
from assessment.length.uncertainty.members import with_year
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.core.spelling import fold
from fieldkit.data import LengthFrequencies
from fieldkit.data.life_history import MILLIMETRES
from fieldkit.lengths.bad_cells import select_leniently
from fieldkit.lengths.layouts import LENGTH
from fieldkit.lengths.sexes import coded_sexes
from fieldkit.study import Check, Context
from fieldkit.tables import Column, Table, vocabulary

_MOST_AGES = 500
_AGE = re.compile(
    r"(?:age|edad|idade|grupo)?[ _.]*(?P<sign>>=|≥|>|\+)? *(?P<age>\d+(?:[.,]\d+)?)(?: *(?:anos?|years?))? *"
    r"(?P<plus>\+|plus|[yoe] ma[si]+|(?:and|or) (?:over|older|more))?"
)
_KEYS = (vocabulary.YEAR, vocabulary.DATE, vocabulary.MONTH, vocabulary.ZONE, vocabulary.SEX, vocabulary.GEAR)


@dataclass(frozen=True)
class Aged:
    """``frame`` has ``age``, ``plus`` (that age or older) and ``count``; ``samples`` has the keys of the same rows."""

    frame: pd.DataFrame
    samples: pd.DataFrame
    key: AgeKey | None = None
    checks: list[Check] = field(default_factory=list)


def aged_animals(settings: MortalitySettings, context: Context) -> Aged:
    if settings.ages:
        return _from_table(settings, context)
    if aged := context.get(NumbersAtAge):
        frame = pd.DataFrame({"age": aged.ages, "plus": False, "count": aged.numbers})
        return Aged(frame, frame[[]])
    raise InputError(_('This z_method needs ages. Add ages = "..." to this table, or a [mixture] table.'))


def _from_table(settings: MortalitySettings, context: Context) -> Aged:
    assert settings.ages
    known = {column.name: column for column in _KEYS}
    keys = known | {name: Column(name, "text", required=True) for name in settings.by or () if name not in known}
    columns = [
        replace(vocabulary.AGE, kind="text", required=True),
        replace(vocabulary.COUNT, blanks=False, minimum=0),
        *keys.values(),
        LENGTH,
    ]
    raw, unread = context.open(settings.ages, columns), list[str]()
    raw.select([*columns[:2], *(keys[name] for name in ("year", *(settings.by or ())))])  # these allow no bad cell
    table = select_leniently(raw, columns, unread)
    context.record(table.readings)
    frame = table.frame.assign(**_ages(table), count=table.frame.get("count", 1.0))
    frame, checks = with_year(frame[frame["count"] > 0]), list[Check]()
    if "sex" in frame:
        frame["sex"], checks = coded_sexes(frame["sex"])
    checks += [Check(_("Unreadable cells"), False, each, _("Correct them in the file."), note=True) for each in unread]
    names = [name for name in keys if name in frame and name != "date" and frame[name].notna().any()]
    has_age = frame["age"].notna()
    if not has_age.any():
        raise InputError(_("The table of ages has no animals."))
    aged, key = frame[has_age], None
    if LENGTH.name in frame and aged[LENGTH.name].notna().mean() > 0.9:
        catch = context.get(LengthFrequencies)
        frame = frame.assign(length=frame[LENGTH.name] * _to_unit(table, catch, context)).dropna(subset="length")
        aged = frame[frame["age"].notna()]
        apart = [name for name in dict.fromkeys(["year", *(settings.by or ())]) if name in names]
        apart = [name for name in apart if aged[name].nunique() > 1 or (catch and name in with_year(catch.samples))]
        keyed = age_key(aged, frame[frame["age"].isna()], catch, [name for name in apart if name != "sex"])
        key, checks = keyed.key, checks + keyed.checks
    if left := int((table.frame.get("count", pd.Series(1, table.frame.index)) > 0).sum() - len(aged)):
        detail = _("Rows that lack an age, or the length that the others have, give no age: {count}.", count=left)
        checks.append(Check(_("Rows without an age"), False, detail, note=True))
    return Aged(aged[["age", "plus", "count"]], aged[names], key, checks)


def _ages(table: Table) -> dict[str, pd.Series]:
    text = table.frame["age"]
    found = {label: _AGE.fullmatch(fold(label).strip()) for label in text.dropna().unique()}
    ages = {label: float(m["age"].replace(",", ".")) + (m["sign"] == ">") for label, m in found.items() if m}
    age = text.map(ages).astype(float)
    unread = age.isna() & (text.notna() | (LENGTH.name not in table.frame))
    table.refuse(unread | (age > _MOST_AGES), "age", _("an age is a number of years, such as 3, or a plus group, 6+"))
    plus = text.isin([label for label, m in found.items() if m and (m["sign"] or m["plus"])])
    # Otolith readers write 2+ for a fish in its third year, at any age.
    samples = [table.frame[column.name] for column in _KEYS if column.name in table.frame]
    oldest = age.groupby(samples, dropna=False).transform("max") if samples else age.max()
    return {"age": age, "plus": plus & ((age == oldest) | ~plus).all()}


def _to_unit(table: Table, catch: LengthFrequencies | None, context: Context) -> float:
    """What brings the table's lengths to the unit of the catch's. The reader gives cm, where a header has a unit."""
    stated = table.units[LENGTH.name]
    if catch is None:
        return 10.0 if stated == "mm" else 1.0
    return MILLIMETRES["cm" if stated else context.species.length_unit or catch.unit] / MILLIMETRES[catch.unit]
