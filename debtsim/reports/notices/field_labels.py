"""A request's numbers in words, for a reader who has not seen the request."""

from collections.abc import Sequence

# By a field's name, or its parent's and its own. `{}` is what holds the field, and `{i}` the entry
# of it that is meant. Any other field is "the (its name) of (what holds it)".
_WORDS = {
    "horizon_years": "the horizon",
    "confidence": "the confidence level",
    "gdp": "today's GDP",
    "revenue": "revenue",
    "revenue_to_gdp": "revenue as a share of GDP",
    "portfolio": "today's portfolio",
    "securities": "security {i}",
    "loans": "loan {i}",
    "classes": "debt class {i}",
    "loans.schedule": "instalment {i} of {}",
    "exchange_rates": "today's price of one {i}",
    "instruments": "{i}",
    "spread": "the spread on {}",
    "cap": "the cap on {}",
    "floor": "the floor on {}",
    "schedule": "the share repaid of {}",
    "payments_per_year": "the payments a year on {}",
    "rates": "the administered rate on {}",
    "strategies": "strategy {i}",
    "weights": "the weight of {i} in {}",
    "amounts": "the yearly auctions of {i} in {}",
    "debt_growth": "the growth of debt assumed by {}",
    "operations": "buyback {i} of {}",
    "tilts": "tilt {i} of {}",
    "around": "the neutral signal of {}",
    "shifts": "the response of {i} to {}",
    "hedges": "the hedge of {i} in {}",
    "shocks": "shock {i}",
    "shocks.years": "the length of {}",
    "model": "home",
    "currencies": "{i}",
    "cycle": "growth",
    "cycle.means": "mean growth",
    "cycle.transition": "the quarterly chance of a move",
    "cycle.start": "today's state of the cycle",
    "start.growth": "recent growth",
    "ar": "the persistence of {}",
    "fiscal": "the budget balance",
    "plan": "the planned budget balance",
    "fiscal.initial": "the last quarter's budget balance",
    "fiscal.mean": "a quarter's budget balance in the long run",
    "fiscal.volatility": "the volatility of a quarter's budget balance",
    "inflation": "inflation",
    "inflation.premium": "the inflation risk premium",
    "stress": "a crisis",
    "stress.probability": "the yearly chance of {}",
    "duration_quarters": "the average length of {}",
    "stress.short_rate": "the rise in short rates in {}",
    "stress.long_rate": "the rise in long rates in {}",
    "stress.spread": "the rise in spreads in {}",
    "spreads": "the further spread on {i} in {}",
    "deficit": "the rise in the yearly deficit in {}",
    "depreciation": "the rise of foreign currency in {}",
    "exchange_rate": "the {} exchange rate",
    "reference_rate": "today's reference rate in {}",
    "rate_correlation": "the correlation of {} with home rates",
    "common_correlation": "the correlation of {} with other currencies",
    "curve": "{} interest rates",
    "curve.today": "today's {}",
    "long_run": "long-run {}",
    "today.rates": "{}",
    "long_run.rates": "{}",
    "zero_rates": "the given path of {}",
    "curve.half_life_years": "the time that {} take to go half way to their long run",
    "shift": "the constant added to {}",
    "factors": "factor {i} of {}",
    "regimes": "regime {i} of {}",
    "kappa": "the speed of reversion of {}",
    "reversion": "the speed of reversion of {}",
    "reversions": "the speed of reversion of {}",
    "theta": "the long-run mean of {}",
    "mean": "the long-run mean of {}",
    "means": "the long-run mean of {}",
    "sigma": "the volatility of {}",
    "initial": "the starting level of {}",
    "risk_price": "the price of risk of {}",
    "recession_risk_price": "the price of risk of {} in a recession",
    "recession_impact": "the effect of a recession on {}",
    "recession_shift": "the effect of a recession on {}",
    "lead_quarters": "the foresight of {}",
    "inflation_loading": "the effect of inflation on {}",
    "staying": "the monthly chance of staying in {}",
    "risk_neutral_staying": "the risk-neutral chance of staying in {}",
    "initial_probability": "today's chance of regime 0 of {}",
    "breaks": "a break in {}",
    "wishart": "the changing volatility of {}",
    "macro": "the economic drivers of {}",
    "half_life_years": "the half-life of {}",
    "commodities": "{i}",
    "exposure": "the budget's exposure to {}",
    "exchange_rate_elasticity": "the effect of {} on exchange rates",
    "spread_impact": "the effect on spreads of a halving of {}",
    "commodities.recession_impact": "the effect of a recession on the price of {}",
    "prices": "the price of {}",
    "prices.today": "today's futures on {}",
    "today.prices": "{}",
    "long_volatility": "the lasting volatility of {}",
    "short_volatility": "the passing volatility of {}",
    "prices.half_life_years": "the half-life of passing moves in {}",
    "correlation": "the correlation of lasting and passing moves in {}",
}
# Their entries are known by name, or counted from 0.
_AS_NUMBERED = {"regimes", "weights", "amounts", "shifts", "spreads"}
_BY_YEAR = {
    *("plan", "revenue", "revenue_to_gdp", "cap", "floor", "usual_size", "weights", "amounts"),
    *("cash_buffer", "principal", "interest", "exposure", "share", "schedule", "rates"),
    "exchange_rate.drift",
}
_QUOTED = ("today", "long_run")  # whose lists are by tenor
# Those that are not plain numbers. `budget` is on the scale of `model.fiscal`.
_UNITS = {
    "%": (
        "confidence revenue_to_gdp coupon rate rates spread spreads weights debt_growth slope "
        "theta shift recession_shift reference_rate zero_rates factors.initial inflation.initial "
        "inflation.mean inflation.volatility inflation.recession_impact premium probability "
        "stress.short_rate long_rate depreciation exchange_rate.volatility exchange_rate.drift "
        "exchange_rate.recession_impact cycle.transition basis_volatility long_volatility "
        "short_volatility spread_impact prices.growth price_impact.growth share cost strike "
        "hedge.volatility hedges.volatility"
    ),
    "% a year": "cycle.means",
    "% a quarter": "cycle.sigma",
    "budget": "plan fiscal.initial fiscal.mean fiscal.volatility fiscal.recession_impact deficit",
    "years": "horizon_years half_life_years shocks.start shocks.years",
    "quarters": "duration_quarters lead_quarters",
}
_UNIT_OF = {key: unit for unit, keys in _UNITS.items() for key in keys.split()}


def field_words(parts: Sequence[str | int]) -> tuple[str, str]:
    """Its name and its unit. Among `parts`, an entry of a list is its place, name or tenor."""
    words, parent, key, rest = "", "", "", list(parts)
    while rest:
        if isinstance(rest[0], int):
            places = []
            while rest and isinstance(rest[0], int):
                places.append(int(rest.pop(0)))
            words += _entry(parent, key, places)
        elif parent in _QUOTED:
            words += f" at {rest.pop(0)}"
        else:
            parent, key = key, str(rest.pop(0))
            usual = f"the {key.replace('_', ' ')} of {{}}"
            template = _WORDS.get(f"{parent}.{key}") or _WORDS.get(key, usual)
            entry = rest.pop(0) if "{i}" in template and rest else ""
            if isinstance(entry, int) and key not in _AS_NUMBERED:
                entry = f"{'instrument ' * (key == 'instruments')}{entry + 1}"
            words = template.format(words, i=entry)
    return words, _UNIT_OF.get(f"{parent}.{key}") or _UNIT_OF.get(key, "")


def _entry(parent: str, key: str, places: list[int]) -> str:
    if parent == "cycle" and key in ("means", "transition"):
        regimes = " to ".join(f"regime {place}" if place else "recession" for place in places)
        return f" {'in' if key == 'means' else 'from'} {regimes}"
    if parent not in _QUOTED and _BY_YEAR & {key, f"{parent}.{key}"}:
        return f" in year {places[0] + 1}"
    return f" (entry {', '.join(str(place + 1) for place in places)})"
