"""Choose the analyses that a file of lengths can bear, and guess the life history that nobody gave."""

import re
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data.life_history import MILLIMETRES
from fieldkit.lengths import LengthFrequencies
from fieldkit.running import run_study
from fieldkit.study.file import build_study
from fieldkit.study.run import Run

Tables = dict[str, Any]

STATUS = ("mortality", "cohort", "per_recruit", "lbspr", "indicators")
# Beverton and Holt's invariants, after Jensen (1996).
M_OVER_K, MATURITY_OVER_LINF = 1.5, 0.66
# Wide, since stocks differ much: relative errors.
GUESS_ERRORS = {"linf": 0.13, "m_over_k": 0.45, "maturity_l50": 0.2}
_PLUS_GROUP_OVER_LINF = 0.9


@dataclass
class Plan:
    """A study's ``tables``, the values of ``[species]`` that are guesses, and why any analysis is left out."""

    tables: Tables
    path: Path
    guessed: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    unit_given: bool = False

    def trial(self, names: list[str], **changed: Tables) -> Run:
        """Run some of the analyses, writing nothing."""
        kept = {
            key: value
            for key, value in self.tables.items()
            if key in ("species", "limits") or not isinstance(value, dict)
        }
        return run_study(build_study(kept | {name: self.tables.get(name, {}) for name in names} | changed, self.path))

    def guess(self, name: str, value: float) -> None:
        value, error = (float(f"{each:.3g}") for each in (value, value * GUESS_ERRORS[name]))
        self.tables["species"][name] = {"value": value, "se": error}
        self.guessed.append(name)

    def leave_out(self, name: str, reason: str) -> None:
        self.tables.pop(name, None)
        self.left_out[name] = reason.removeprefix(f"[{name}] ")


def plan_study(given: Tables, path: Path) -> Plan:
    """Complete ``given``, which has a ``[lengths]`` table, into a study that runs and ends in a verdict."""
    plan = Plan({"species": {}} | deepcopy(given), path)
    species = plan.tables["species"]
    lengths = plan.trial(["lengths"], species={key: species[key] for key in ("name", "length_unit") if key in species})
    frequencies: LengthFrequencies = lengths["lengths"].output
    plan.unit_given = "length_unit" in species or "length_unit" in given["lengths"]
    unit = species.setdefault("length_unit", frequencies.unit)
    factor = MILLIMETRES[frequencies.unit] / MILLIMETRES[unit]
    growth = {} if species.keys() >= {"linf", "k"} else _reliable_growth(plan, unit)
    if "linf" not in species and not growth:
        plan.guess("linf", factor * guess_linf(frequencies))
    stated = build_study({"format": 1, "species": species, "lengths": given["lengths"]}, path).species
    linf = stated.linf.value if stated.linf else growth["linf"]
    if not (stated.m_over_k or stated.k or growth):
        if stated.m:
            raise InputError(
                _("m is of no use without k, and this sample cannot tell growth. Give k too, or m_over_k.")
            )
        plan.guess("m_over_k", M_OVER_K)
    if not stated.maturity_l50:
        plan.guess("maturity_l50", MATURITY_OVER_LINF * linf)
    _add_mixture(plan, frequencies)
    for name in STATUS:
        plan.tables[name] = plan.tables.pop(name, {})
    if "linf" in plan.guessed:
        # A catch curve has no points left when a draw of Linf falls near the mode.
        plan.tables["mortality"].setdefault("z_method", "beverton_holt")
    edges = factor * frequencies.edges[: np.flatnonzero(frequencies.counts.any(axis=0))[-1] + 1]
    if edges[0] < _PLUS_GROUP_OVER_LINF * linf < edges[-1]:
        plan.tables["cohort"].setdefault(
            "plus_group", float(f"{edges[edges <= _PLUS_GROUP_OVER_LINF * linf][-1]:.10g}")
        )
    _drop_refused(plan, growth)
    plan.tables["verdict"] = {"guessed": plan.guessed, "left_out": plan.left_out} | plan.tables.pop("verdict", {})
    return plan


def guess_linf(frequencies: LengthFrequencies) -> float:
    """The 99th percentile over 0.95. The very largest animal exceeds Linf, and makes healthy stocks look overfished."""
    below = np.r_[0, frequencies.counts.sum(axis=0).cumsum()]
    return float(np.interp(0.99 * below[-1], below, frequencies.edges)) / 0.95


def _reliable_growth(plan: Plan, unit: str) -> dict[str, float]:
    """Linf and K, if the modes can tell them."""
    try:
        chapter = plan.trial(["lengths", "growth"])["growth"]
    except InputError as error:
        if not str(error).startswith("[growth]"):
            raise
        plan.leave_out("growth", str(error))
        return {}
    linf, k = chapter.traits["linf"], chapter.traits["k"]
    curve = {"linf": linf.value * MILLIMETRES[linf.length_unit or unit] / MILLIMETRES[unit], "k": k.value}
    if not chapter.output.reliable:
        best = _("The best curve, with Linf {linf} and K {k}, cannot be trusted.", **curve)
        plan.leave_out("growth", " ".join([best, *chapter.output.doubts[:2]]))
        return {}
    plan.tables.setdefault("growth", {})
    return curve


def _add_mixture(plan: Plan, frequencies: LengthFrequencies) -> None:
    """Age groups show in a sample of one time, and blur when months or years are pooled."""
    if "mixture" in plan.tables or np.ptp(frequencies.times) > 0.15:
        return
    try:
        checks = plan.trial(["lengths"], mixture={"replicates": 20})["mixture"].checks
        doubts = [check.detail for check in checks if check.serious and not check.passed]
    except InputError as error:
        doubts = [str(error)]
    plan.tables["mixture"] = {}
    if doubts:
        plan.leave_out("mixture", doubts[0])


def _drop_refused(plan: Plan, growth: dict[str, float]) -> None:
    """Try the status analyses on few replicates, and leave out each that refuses the data."""
    while names := [name for name in STATUS if name in plan.tables]:
        quick = {name: plan.tables[name] | {"replicates": 20} for name in names}
        try:
            plan.trial(["lengths"], species=growth | plan.tables["species"], **quick)
            break
        except InputError as error:
            refused = re.match(r"\[(\w+)\]", str(error))
            if not refused or refused[1] not in names:
                raise
            plan.leave_out(refused[1], str(error))
            if refused[1] == "mortality" and not plan.tables["species"].keys() & {"m", "m_over_k"}:
                plan.guess("m_over_k", M_OVER_K)
    if not plan.tables.keys() & {"lbspr", "mortality"}:
        reasons = dict.fromkeys(plan.left_out[name] for name in ("lbspr", "mortality"))
        raise InputError(" ".join([_("These lengths cannot tell the state of the stock."), *reasons]))
