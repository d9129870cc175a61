"""How much of the cost-at-risk comes from not knowing the parameters."""

from debtsim.simulator.measures.estimate import Estimate
from debtsim.simulator.model_risk.result import ParameterRisk, StrategyParameterRisk
from debtsim.simulator.notices import Notice, notice
from debtsim.simulator.request import EconomyModel, Model, PathCurve

_ROUNDING = 1e-9


def drawn_blocks(model: EconomyModel) -> tuple[list[str], list[Notice]]:
    """The blocks whose parameters paths can draw, and a warning for each that might have been."""
    if not isinstance(model, Model):
        return ["model"], []
    curves = {"model.curve": model.curve}
    curves |= {f"model.currencies.{code}.curve": c.curve for code, c in model.currencies.items()}
    has = {"model.cycle": model.cycle.uncertainty is not None}
    has |= {field: c.has_uncertainty for field, c in curves.items() if not isinstance(c, PathCurve)}
    warnings = [notice("parameters_taken_as_known", field) for field in has if not has[field]]
    return [field for field, drawn in has.items() if drawn], warnings


def parameter_risk(name: str, drawn: Estimate, known: Estimate) -> StrategyParameterRisk:
    """Both are [each year and then the total, mean or cost-at-risk]."""
    rows = []
    for row in range(len(drawn.value)):
        mean, at_risk = drawn[row, 0], drawn[row, 1]
        added_mean, added = mean - known[row, 0], at_risk - known[row, 1]
        risk, added_risk, share, share_se = at_risk - mean, added - added_mean, None, None
        if risk.value > _ROUNDING * abs(mean.value):
            share = float(added_risk.value / risk.value)
            share_se = (added_risk - risk * share).error / risk.value
        rows.append(
            ParameterRisk(
                cost_at_risk_without=known.value[row, 1],
                **added.fields("added_cost_at_risk"),
                **added_mean.fields("added_mean"),
                share_of_relative_cost_at_risk=share,
                share_of_relative_cost_at_risk_se=share_se,
            )
        )
    return StrategyParameterRisk(name=name, by_year=rows[:-1], total_charges=rows[-1])
