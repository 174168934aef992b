"""Status from catch series and indices of abundance."""

from assessment.series.cmsy.method import cmsy_fit
from assessment.series.cmsy.priors import CmsyPriors, cmsy_priors
from assessment.series.depletion.method import DepletionFit, depletion_fit
from assessment.series.dynamics import LogNormal, StockFit, shape_for
from assessment.series.panel.method import PanelModel, panel_status, refit_panel
from assessment.series.production.bayesian import production_bayesian
from assessment.series.production.continuous import production_continuous
from assessment.series.production.likelihood import production_likelihood
from assessment.series.reduction.method import stock_reduction
from assessment.series.series import Series, catch_series
from assessment.series.stages.method import catch_stages

__all__ = [
    "CmsyPriors",
    "DepletionFit",
    "LogNormal",
    "PanelModel",
    "Series",
    "StockFit",
    "catch_series",
    "catch_stages",
    "cmsy_fit",
    "cmsy_priors",
    "depletion_fit",
    "panel_status",
    "production_bayesian",
    "production_continuous",
    "production_likelihood",
    "refit_panel",
    "shape_for",
    "stock_reduction",
]
