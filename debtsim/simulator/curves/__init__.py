"""Yield curves: models, quotes, and par rates on each path."""

from debtsim.simulator.curves.protocol import Rates, Setting
from debtsim.simulator.economy.cycle import CycleModel
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import Grid
from debtsim.simulator.numerics import Ints
from debtsim.simulator.numerics.draws import CURVE_FACTORS, currency_variable
from debtsim.simulator.request import Model

__all__ = ["Rates", "prepare_curve"]


def prepare_curve(
    model: Model, currency: str | None, cycle: CycleModel, terms: Ints, grid: Grid
) -> Rates:
    """The curve of a foreign `currency`, or the home one."""
    curve = model.currencies[currency].curve if currency else model.curve
    uncertain = model.parameter_uncertainty and curve.has_uncertainty
    if currency is None:
        return curve.prepare(Setting(cycle, model.inflation, terms, grid, CURVE_FACTORS, uncertain))

    def moved(text: str) -> str:
        return text.replace("model.", f"model.currencies.{currency}.", 1)

    try:
        variable = currency_variable(currency) + CURVE_FACTORS
        rates: Rates = curve.prepare(Setting(cycle, None, terms, grid, variable, uncertain))
    except InputError as failure:
        where, message = failure.problems[0]
        raise InputError(moved(where), message) from None
    rates.warnings = [moved(warning) for warning in rates.warnings]
    return rates
