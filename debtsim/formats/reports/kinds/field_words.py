"""A request's fields in words, for a reader who has not seen the request."""

import re

_BLOCKS = {
    "curve": "the yield curve",
    "cycle": "growth",
    "fiscal": "the budget balance",
    "inflation": "inflation",
    "stress": "a crisis",
}
_PARAMETERS = {
    "kappa": "the speed of reversion of",
    "reversion": "the speed of reversion of",
    "theta": "the long-run mean of",
    "mean": "the long-run mean of",
    "sigma": "the volatility of",
    "volatility": "the volatility of",
    "risk_price": "the price of risk of",
    "initial": "the starting level of",
    "persistence": "the persistence of",
    "plan": "the plan for",
    "recession_impact": "the effect of a recession on",
    "recession_shift": "the effect of a recession on",
    "recession_risk_price": "the price of risk in a recession, in",
    "inflation_loading": "the effect of inflation on",
    "shift": "the constant shift of",
    "half_life_years": "the half-life of today's gap in",
    "premium": "the risk premium on",
    "probability": "the yearly chance of",
    "duration_quarters": "the quarters in",
    "spread": "the spread on",
}


def field_words(field: str) -> str:
    """Or the field's own name, where there is no sure way to say it."""
    owner, _, parameter = field.rpartition(".")
    subject = _BLOCKS.get(owner.removeprefix("model."))
    if factor := re.fullmatch(r"model\.curve\.factors\[(\d)\]", owner):
        subject = f"rate factor {int(factor[1]) + 1}"
    elif instrument := re.fullmatch(r"instruments\[([^]]*[^]\d][^]]*)\]", owner):
        subject = instrument[1]
    if not subject or parameter not in _PARAMETERS or field == "model.stress.spread":
        return field
    return f"{_PARAMETERS[parameter]} {subject}"
