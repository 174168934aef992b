"""The sex of each fish, from whatever codes a file uses."""

import re
from collections.abc import Iterable, Mapping
from typing import Literal

import numpy as np
import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.core.spelling import fold
from fieldkit.study import Check

SexCodes = dict[Literal["female", "male"], str | int | list[str | int]]

_UNDETERMINED = "undetermined"
_WORDS = {
    "female": re.compile(r"f|h|♀|hem|(fem|hembr|betina)[a-z]*( .*)?|h ?ov[a-z]*|berried|ovigera"),
    "male": re.compile(r"♂|(mach|masc)[a-z]*( .*)?|males?( .*)?|jantan"),
    _UNDETERMINED: re.compile(
        r"[iujnxt?-]?|n ?/?[ad]|s ?/?[di]|(ind|und|unk|uns|unid|in?m+at|inmad|juv|desc|herm|trans|no |sin |nao ).*"
    ),
}


def coded_sexes(labels: pd.Series, given: SexCodes | None = None) -> tuple[pd.Series, list[Check]]:
    """Each label as "female", "male" or "undetermined", and a check if the codes leave a doubt.

    >>> coded_sexes(pd.Series(["H", "M", "Hembra", None]))[0].tolist()
    ['female', 'male', 'female', 'undetermined']
    """
    index, found = pd.factorize(labels)
    codes = [fold(str(label)).strip(" .") for label in found]
    sexes, checks = _meanings(codes, _stated(given or {}))
    names = pd.array([*(sexes.get(code, _UNDETERMINED) for code in codes), _UNDETERMINED], dtype="str")
    return pd.Series(names.take(np.where(index < 0, len(codes), index)), index=labels.index), checks


def no_sex_column() -> InputError:
    return InputError(_('sex_codes needs a column of sex. Name it with columns = { sex = "..." }.'))


def _stated(given: SexCodes) -> dict[str, str]:
    lists = {sex: codes if isinstance(codes, list) else [codes] for sex, codes in given.items()}
    return {fold(str(code)).strip(" ."): sex for sex, codes in lists.items() for code in codes}


def _meanings(codes: Iterable[str], stated: Mapping[str, str]) -> tuple[dict[str, str], list[Check]]:
    sexes = {code: sex for code in codes for sex, words in _WORDS.items() if words.fullmatch(code)} | dict(stated)
    unknown, doubts = set(codes) - set(sexes), []
    # Beside codes that are not known, and with none for females, M need not stand for male.
    if "m" in unknown and ("female" in sexes.values() or unknown == {"m"}):
        sexes["m"] = "male"
    if stated:
        return sexes, []
    if {"f", "h"} <= set(sexes):
        doubts.append(_("F and H were both taken as female, though H may mean hermaphrodite."))
    if {"1", "2"} <= unknown:
        sexes |= {"1": "male", "2": "female"} | dict.fromkeys(("0", "3", "4", "9"), _UNDETERMINED)
        doubts.append(_("Sex 1 was taken as male and 2 as female; some programmes number them the other way."))
    if left := sorted(unknown - set(sexes)):
        doubts.append(_("These codes of sex were taken as undetermined: {codes}.", codes=listing(left, 6)))
    step = _('Say what they mean, as in sex_codes = { female = "2", male = "1" }.')
    # A stray code beside clear ones for both sexes changes little.
    slight = len(doubts) == 1 and bool(left) and {"female", "male"} <= set(sexes.values())
    return sexes, [Check(_("Codes of sex"), False, " ".join(doubts), step, note=slight)] if doubts else []
