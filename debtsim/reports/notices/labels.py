"""Measures, shocks and swept fields in plain words."""

from debtsim.analyses.parameters import Parameter, parts_of
from debtsim.analyses.results import Display, FieldSweep
from debtsim.reports.notices.field_labels import field_words
from debtsim.simulator.request.analyses import Measure
from debtsim.simulator.request.stress import AnyShock

_MEASURES = {
    "cost_at_risk": "{level} cost-at-risk",
    "relative_cost_at_risk": "{level} cost-at-risk above the mean",
    "tail_cost_at_risk": "mean charges beyond the {level} cost-at-risk",
    "conditional_cost_volatility": "conditional volatility of charges",
    "deficit_at_risk": "{level} deficit-at-risk",
    "relative_deficit_at_risk": "{level} deficit-at-risk above the mean",
    "conditional_budget_volatility": "conditional volatility of the budget",
    "debt_at_risk": "{level} debt-at-risk",
    "mean_charges": "mean charges",
    "mean_deficit": "mean deficit",
    "mean_debt": "mean debt",
}
_SHOCK_UNITS = {"deficit": "budget", "recession": "quarters", "closed_market": "quarters"}


def measure_text(measure: Measure, confidence: float, years: int) -> str:
    """Without its unit."""
    text = _MEASURES[measure.measure].format(level=f"{100 * confidence:g}%")
    if "volatility" in measure.measure:
        return text
    named = {"last": f"in year {years}", "worst": "in the worst year", "total": "over all years"}
    return f"{text} {named.get(str(measure.year), f'in year {measure.year}')}"


def parameter_display(parameter: Parameter) -> Display:
    request, path = parameter.request, parameter.path
    label, unit = field_words(parameter.named)
    if path[0] == "shocks":
        shock = request.shocks[int(path[1])]
        label += f" ({shock_text(shock)})"
        unit = unit or _SHOCK_UNITS.get(shock.kind, "%")
    if path[-1] == "shift" and parameter.holder(parameter.block()).get("today"):
        label += " in the long run"  # today's curve is pinned
    if unit == "budget":
        money = f"{request.currency} {request.unit}".removesuffix(" one")
        unit = "% of GDP" if request.model.fiscal.scale == "gdp" else money
    times = 400 if unit == "% a year" else 100 if unit.startswith("%") else 1
    if parameter.adds:
        label = f"a change in {label}"
        unit = unit if "GDP" in unit else unit.replace("%", "points")
    return Display(label=label, unit=unit, times=times, added=parameter.adds)


def display_of(swept: FieldSweep) -> Display:
    """A result of release 0.1.0 has only the path."""
    if swept.display:
        return swept.display
    parts = [int(x) if x.isdecimal() else x for x in parts_of(swept.field)]
    return Display(label=field_words(parts)[0])


def shock_text(shock: AnyShock, directed: bool = False) -> str:
    """Without its size. If `directed`, the words carry the size's sign."""
    named = {
        "parallel": "parallel shift of rates",
        "twist": "steepening of the curve",
        "spread": "rise in spreads",
        "deficit": "rise in the deficit",
        "inflation": "rise in inflation",
        "depreciation": "rise in the cost of foreign currency",
        "commodity_price": "change in the commodity's price",
        "recession": "recession",
        "closed_market": "closed market",
    }
    if directed:
        named["commodity_price"] = "rise in the commodity's price"
    if directed and shock.size < 0:
        named = {kind: text.replace("rise in", "fall in") for kind, text in named.items()}
        named |= {"parallel": "parallel fall in rates", "twist": "flattening of the curve"}
    about = next(filter(None, map(dict(shock).get, ("instrument", "currency", "commodity"))), None)
    return named[shock.kind] + (f" ({about})" if about else "")
