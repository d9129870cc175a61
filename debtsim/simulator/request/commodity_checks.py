"""Checks of commodities and their hedges against the rest of the request."""

from debtsim.simulator import limits
from debtsim.simulator.grid import tenor_years
from debtsim.simulator.request.fields import FieldError, require_within, suggest
from debtsim.simulator.request.hedges import Hedge
from debtsim.simulator.request.modelled import Modelled


def check_commodities(request: Modelled) -> None:
    commodities, currencies = request.model.commodities, request.model.currencies
    for name, commodity in commodities.items():
        path: list[str | int] = ["model", "commodities", name]
        if (code := request.foreign(commodity.currency)) and code not in currencies:
            raise FieldError(
                ["model", "currencies", code],
                f"required by the prices of {name!r}: the currency's curve and exchange_rate. "
                f"With a firm peg, give the prices in {request.currency} instead",
            )
        if commodity.exchange_rate_elasticity and not currencies:
            raise FieldError([*path, "exchange_rate_elasticity"], "there is no foreign currency")
        if commodity.recession_impact and not request.model.has_cycle:
            raise FieldError(
                [*path, "recession_impact"], f"a {request.model.kind} model has no business cycle"
            )
        _check_lead([*path, "hedge"], commodity.hedge, request)
    for i, strategy in enumerate(request.strategies):
        for name, hedge in strategy.hedges.items():
            if name not in commodities:
                hint = suggest(name, commodities) if commodities else "model.commodities has none"
                raise FieldError(["strategies", i, "hedges"], f"unknown commodity {name!r}; {hint}")
            _check_lead(["strategies", i, "hedges", name], hedge, request)
    if not commodities:
        return
    programmes = _programmes(request)
    if programmes > limits.HEDGING_PROGRAMMES:
        raise FieldError(
            ["strategies"],
            f"they hedge in {programmes} different ways; the limit is {limits.HEDGING_PROGRAMMES}",
        )
    size = request.paths * request.horizon_years * commodity_series(request)
    require_within(
        "paths", "paths × horizon_years × commodities and hedges", size, limits.PATH_YEARS
    )


def _programmes(request: Modelled) -> int:
    return len({repr(request.hedges_of(strategy)) for strategy in request.strategies})


def commodity_series(request: Modelled) -> int:
    """How many yearly figures of prices and hedges each path keeps."""
    commodities = len(request.model.commodities)
    return commodities and commodities + _programmes(request) - 1


def _check_lead(path: list[str | int], hedge: Hedge | None, request: Modelled) -> None:
    steps = tenor_years(hedge.ahead) * request.steps_per_year if hedge else 1
    if abs(steps - round(steps)) > 1e-9:
        raise FieldError([*path, "ahead"], f"expected whole {request.step}s")
