"""The sanity list and the assumptions of a quota."""

from assessment.advice.projection import Stock, allowable_catch
from assessment.advice.quota import Advice
from fieldkit.core.language import _, listing
from fieldkit.data.fitted_stock import BiomassStock
from fieldkit.study import Check


def stock_checks(stocks: dict[str, Stock]) -> list[Check]:
    def check(title: str, failing: list[str], fault: str, good: str, step: str, serious: bool = False) -> Check:
        names = f" ({listing(failing)})" if any(failing) else ""
        return Check(title, not failing, fault + names if failing else good, step, serious)

    production = {name: stock for name, stock in stocks.items() if isinstance(stock, BiomassStock)}
    checks = [
        check(
            _("Soundness of the fit"),
            [name for name, stock in stocks.items() if not stock.sound],
            _("The quota rests on a fit that failed a serious check."),
            _("The fit behind the quota passed its serious checks."),
            _("Do not set a quota from it until that fit is mended."),
            serious=True,
        ),
        check(
            _("Uncertainty"),
            [name for name, stock in stocks.items() if len(next(iter(allowable_catch(stock, 0.1).values()))) < 2],
            _("The model gave no uncertainty, so the quota has neither interval nor risk."),
            _("The model's uncertainty reaches the quota."),
            _("Use a model or a setting that gives intervals."),
        ),
    ]
    if production:
        checks += [
            check(
                _("Index of abundance"),
                [name for name, stock in production.items() if stock.catch_only],
                _("The quota comes from catches alone, so it mostly reflects the priors."),
                _("An index of abundance informed the quota."),
                _("Add CPUE or a survey before you rely on it."),
            ),
            check(
                _("Depletion"),
                [name for name, stock in production.items() if stock.biomass_t[0] < 0.2 * stock.k_t[0]],
                _("The stock is below 20 % of its unfished size, and the quota makes no allowance for rebuilding."),
                _("The stock is above 20 % of its unfished size."),
                _("Consider a lower f, and compare the projections."),
            ),
        ]
    return checks


def spawning_check(advice: Advice) -> Check | None:
    """Fmsy from a flat stock-recruit curve, like Fmax, can be far more than the spawners bear."""
    if "f_spr" not in advice.points:
        return None
    ratio = advice.points[advice.reference][0] / advice.points["f_spr"][0]
    detail = _("The quota's F is {ratio} times the F that leaves the target spawning ratio.", ratio=ratio)
    return Check(_("Spawners left"), ratio <= 1.5, detail, _('Consider reference = "f_spr", which is more cautious.'))


def assumptions(model: str, stock: Stock) -> list[str]:
    source = _("The stock and its uncertainty are those of [{model}], on the first day after its data.", model=model)
    if isinstance(stock, BiomassStock):
        return [source, _("F is the harvest rate. It stays at the reference point, and productivity as estimated.")]
    return [
        source,
        _("F stays at the reference point, which is taken as known; selectivity, growth and M do not change."),
        _("Recruitment is like that of past years, whatever the size of the stock."),
    ]
