"""Run one method on every stock, and report one stock in full or many in a ranking."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from assessment.fitting.checks import is_sound
from assessment.series.comparison import METHODS, ranking_figure, side_by_side, status_paths
from assessment.series.reading import Stock, Stocks
from assessment.series.settings import StocksSettings
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.core.parallel import parallel_map
from fieldkit.core.spelling import suggestion
from fieldkit.data.fitted_stock import BiomassStock
from fieldkit.study import Check, Context, Estimates, Result, ResultTable

_MOST_DRAWN = 4


@dataclass(frozen=True)
class Ranking:
    """Stocks are ranked from the lowest last value of ``quantity``, and counted if under ``limit``.

    ``finding`` (marked with `N_`) has the fields count, stocks and names. ``beside``: more quantities to tabulate.
    """

    quantity: str
    label: str
    limit: float
    finding: str
    beside: Sequence[str] = ()


@dataclass(frozen=True)
class SeriesOutput:
    """``status`` has stock, year, and B / Bmsy with its limits or else a stage. ``stock`` is for `advice`."""

    status: pd.DataFrame
    stock: BiomassStock | dict[str, BiomassStock] | None


def run_stocks(
    stocks: Stocks,
    settings: StocksSettings,
    context: Context,
    assess: Callable[[Any, Any, int], Any],
    describe: Callable[[Any, Any, Any], Result],
    ranking: Ranking,
) -> Result:
    """``assess(data, settings, seed)`` returns data; ``describe(data, settings, that)`` gives one stock's result."""
    for name in settings.stocks.keys() - stocks.keys():
        raise InputError(
            _('stocks names "{name}", which is not in the data. {hint}', name=name, hint=suggestion(name, stocks))
        )
    ready: dict[str, Stock] = {}
    failures: dict[str, str] = {}
    for name, read in stocks.items():
        try:
            ready[name] = read()
        except InputError as error:
            failures[name] = str(error)
    jobs = [(stock.data, stock.settings, context.seed(name)) for name, stock in ready.items()]
    # A lone stock runs here, so that its own replicates can use the workers.
    if len(stocks) == 1:
        fits = [assess(*job) for job in jobs]
    else:
        fits = parallel_map(partial(_attempt, assess), jobs, _("Stocks"))
    results: dict[str, Result] = {}
    for (name, stock), fit in zip(ready.items(), fits, strict=True):
        if isinstance(fit, str):
            failures[name] = fit
            continue
        found = describe(stock.data, stock.settings, fit)
        checks = [*found.checks, *stock.checks]
        if not is_sound(checks):
            found = replace(
                found, findings=[_("This method gives no usable estimate here; the failed checks say why.")]
            )
        if found.output is not None:
            found = replace(found, output=replace(found.output, sound=is_sound(checks)))
        results[name] = replace(found, checks=checks, assumptions=[*stock.notes, *found.assumptions])
    if not results:
        raise InputError("\n".join(f"{name}: {why}" if name else why for name, why in list(failures.items())[:5]))

    frames = {name: result.estimates.frame() for name, result in results.items()}
    rows = Estimates()
    for name, frame in frames.items():
        for row in frame.to_dict("records"):
            rows.add(stock=name, **row)
    for_advice = {name: result.output for name, result in results.items() if result.output is not None}
    sound = {name: is_sound(result.checks) for name, result in results.items()}
    if len(stocks) == 1:
        result, stock_output = next(iter(results.values())), next(iter(for_advice.values()), None)
    else:
        result, stock_output = _many(results, frames, failures, sound, ranking), for_advice or None
    output = SeriesOutput(status_paths(frames, sound), stock_output)
    result = replace(result, estimates=rows, output=output)
    if context.name not in METHODS:
        return result
    earlier = {name: context.output(name).status for name in METHODS if context.output(name)}
    return side_by_side(result, earlier | {context.name: output.status})


def _attempt(assess: Callable[[Any, Any, int], Any], job: tuple[Any, Any, int]) -> Any:
    """The fit, or why there is none."""
    try:
        return assess(*job)
    except InputError as error:
        return str(error)
    except (ArithmeticError, ValueError) as error:
        return _("The computation failed ({cause}). Check this stock's data and priors.", cause=error)


def _many(
    results: dict[str, Result],
    frames: dict[str, pd.DataFrame],
    failures: dict[str, str],
    sound: dict[str, bool],
    ranking: Ranking,
) -> Result:
    table = pd.DataFrame([{"stock": n, **_standing(frames[n], ranking), "usable": sound[n]} for n in results])
    table = table.sort_values(["usable", ranking.quantity], ascending=[False, True], ignore_index=True)
    table.insert(0, "rank", (table.index + 1).to_series().where(table["usable"]).astype("Int64"))
    usable = table[table["usable"]]
    low = usable["stock"][usable[ranking.quantity] < ranking.limit]
    findings = [_(ranking.finding, count=len(low), stocks=len(usable), names=listing(low, 5) or "–")]
    if unranked := [*table["stock"][~table["usable"]], *failures]:
        findings.append(_("These stocks have no usable result: {names}.", names=listing(unranked)))

    tables = [ResultTable("ranking", _("The stocks, from the most depleted."), table, coded=["stage"])]
    if failures:
        failed = pd.DataFrame({"stock": list(failures), "reason": list(failures.values())})
        tables.append(ResultTable("failures", _("Stocks that could not be assessed."), failed))
    doubts = [(n, c.name, c.detail, c.serious) for n, r in results.items() for c in r.checks if not c.passed]
    doubted = pd.DataFrame(doubts, columns=["stock", "check", "detail", "serious"])
    tables.append(ResultTable("failed_checks", _("Failed checks of each stock."), doubted))
    parts: dict[str, list[ResultTable]] = {}
    for name, result in results.items():
        for part in result.tables:
            parts.setdefault(part.name, []).append(replace(part, frame=part.frame.assign(stock=name)))
    for same in parts.values():
        joined = pd.concat([part.frame for part in same]).set_index("stock").reset_index()
        tables.append(replace(same[0], frame=joined, show=False))

    figures = [ranking_figure(usable, ranking.quantity, _(ranking.label), ranking.limit)] if len(usable) else []
    for turn, name in enumerate(table["stock"][:_MOST_DRAWN], 1):
        # The first figure shows the answer, and "priors" how much of it was assumed.
        shown = [figure for i, figure in enumerate(results[name].figures) if i == 0 or figure.name == "priors"]
        figures += [replace(each, name=f"{each.name}_{turn}", caption=f"{name}. {each.caption}") for each in shown]
    notes: dict[str, list[str]] = {}
    for name, result in results.items():
        for note in result.assumptions:
            notes.setdefault(note, []).append(name)
    return Result(
        Estimates(),
        findings=findings,
        headline=[],
        checks=list(_pooled_checks(results, failures)),
        assumptions=[
            note if len(names) >= len(results) else f"{listing(names)}: {note}" for note, names in notes.items()
        ],
        tables=tables,
        figures=figures,
    )


def _standing(frame: pd.DataFrame, ranking: Ranking) -> dict[str, Any]:
    """The last row of each quantity, which is the last year's."""
    last = frame.drop_duplicates("quantity", keep="last").set_index("quantity")
    main = last.reindex([ranking.quantity]).iloc[0]
    row = {name: main[name] for name in ("year", "stage") if name in last}
    row |= {ranking.quantity: main["estimate"]} | {end: main[end] for end in ("lower", "upper") if pd.notna(main[end])}
    return row | {name: last["estimate"].get(name) for name in ranking.beside}


def _pooled_checks(results: dict[str, Result], failures: dict[str, str]) -> Iterator[Check]:
    """One line for each kind of check, naming the stocks that fail it."""
    total = len(results) + len(failures)
    detail = _("{done} of {total} stocks were assessed.", done=len(results), total=total)
    for name, why in list(failures.items())[:3]:
        detail += f" {name}: {why}"
    yield Check(_("Every stock assessed"), not failures, detail, _("The table of failures gives each cause."))
    kinds: dict[str, dict[str, Check]] = {}
    for name, result in results.items():
        for check in result.checks:
            failing = kinds.setdefault(check.name, {})
            if not check.passed:
                failing[name] = check
    for kind, failing in kinds.items():
        if not failing:
            yield Check(kind, True, _("No stock fails this check."))
            continue
        first = max(failing.values(), key=lambda check: check.serious)
        detail = _('The check "{check}" fails for {names}.', check=kind, names=listing(failing))
        yield Check(kind, False, detail, first.next_step, first.serious)
