"""How much of the cost-at-risk comes from not knowing the parameters."""

from debtsim.simulator.measures.paired import Estimates, error_of, value_of
from debtsim.simulator.model_risk.result import ParameterRisk, StrategyParameterRisk
from debtsim.simulator.request import Model, PathCurve

_ROUNDING = 1e-9


def drawn_blocks(model: Model) -> tuple[list[str], list[str]]:
    """The blocks whose parameters paths can draw, and a warning for each that might have been."""
    curves = {"model.curve": model.curve}
    curves |= {f"model.currencies.{code}.curve": c.curve for code, c in model.currencies.items()}
    has = {"model.cycle": model.cycle.uncertainty is not None}
    has |= {field: c.has_uncertainty for field, c in curves.items() if not isinstance(c, PathCurve)}
    warnings = [
        f"{field} has no `uncertainty`, so its parameters are taken as known in spite of "
        "parameter_uncertainty. The `model` of a fit has one."
        for field, drawn in has.items()
        if not drawn
    ]
    return [field for field, drawn in has.items() if drawn], warnings


def parameter_risk(name: str, drawn: Estimates, known: Estimates) -> StrategyParameterRisk:
    """Both have a row for each year, and then one for the total."""
    rows = []
    for mean, at_risk, known_mean, known_at_risk in zip(*drawn, *known, strict=True):
        added, risk = at_risk - known_at_risk, at_risk - mean
        added_risk, share, share_se = risk - (known_at_risk - known_mean), None, None
        if value_of(risk) > _ROUNDING * abs(value_of(mean)):
            share = float(value_of(added_risk) / value_of(risk))
            share_se = float(error_of(added_risk - share * risk) / value_of(risk))
        rows.append(
            ParameterRisk(
                cost_at_risk_without=float(value_of(known_at_risk)),
                added_cost_at_risk=float(value_of(added)),
                added_cost_at_risk_se=float(error_of(added)),
                added_mean=float(value_of(mean - known_mean)),
                added_mean_se=float(error_of(mean - known_mean)),
                share_of_relative_cost_at_risk=share,
                share_of_relative_cost_at_risk_se=share_se,
            )
        )
    return StrategyParameterRisk(name=name, by_year=rows[:-1], total_charges=rows[-1])
