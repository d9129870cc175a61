"""Checks of shocks and of the stress regime against the rest of the request."""

from collections.abc import Sequence

from debtsim.simulator.request.fields import FieldError, require_known, within
from debtsim.simulator.request.model import EconomyModel
from debtsim.simulator.request.modelled import Modelled
from debtsim.simulator.request.stress import (
    AnyShock,
    ClosedMarket,
    DeficitShock,
    DepreciationShock,
    InflationShock,
    ParallelShift,
    PriceShock,
    Recession,
    SpreadShock,
    StressRegime,
    Twist,
)

_NO_CURRENCY = "the request has no foreign currency, so this would change nothing"


def check_regime(regime: StressRegime, request: Modelled) -> None:
    for name in regime.spreads:
        _check_priced(["spreads"], name, request)
    _check_deficit("deficit", regime.deficit, request)
    if regime.depreciation and not request.model.currencies:
        raise FieldError(["depreciation"], _NO_CURRENCY)


def check_shocks(shocks: Sequence[AnyShock], request: Modelled) -> None:
    for i, shock in enumerate(shocks):
        with within(i):
            _check_shock(shock, request)


def check_same_deficits(
    shocks: Sequence[AnyShock], model: EconomyModel, rival: EconomyModel
) -> None:
    """A deficit that both models share must mean the same under both."""
    regime, scale = model.stress, model.fiscal.scale
    if rival.fiscal.scale == scale:
        return
    shared = [f"shocks[{i}]" for i, x in enumerate(shocks) if x.kind == "deficit" and x.size]
    if regime and regime.deficit and rival.stress is regime:
        shared.append("model.stress.deficit")
    if shared:
        raise FieldError(
            ["fiscal", "scale"], f"expected {scale}, which is the scale that {shared[0]} is on"
        )


def _check_shock(shock: AnyShock, request: Modelled) -> None:
    currencies, horizon = request.model.currencies, float(request.grid().times[-1])
    if shock.start >= horizon:
        raise FieldError(
            ["start"], f"expected years after as_of, and less than the horizon, {horizon:.4g}"
        )
    match shock:
        case ParallelShift() | Twist() if code := request.foreign(shock.currency):
            require_known(["currency"], "currency", code, [request.currency, *currencies])
        case DepreciationShock() if not currencies:
            raise FieldError(["kind"], _NO_CURRENCY)
        case DepreciationShock() if shock.currency:
            require_known(["currency"], "foreign currency", shock.currency, currencies)
        case SpreadShock() if shock.instrument:
            _check_priced(["instrument"], shock.instrument, request)
        case DeficitShock():
            _check_deficit("size", shock.size, request)
        case InflationShock() if not request.model.has_inflation:
            raise FieldError(["kind"], "an inflation shock needs model.inflation")
        case Recession() if shock.kind not in request.model.own_shocks:
            raise FieldError(
                ["kind"],
                f"a recession cannot be forced on a {request.model.kind} model, since only its "
                "generator could say what follows; give its effects as other shocks",
            )
        case PriceShock() if not request.model.commodities:
            raise FieldError(["kind"], "a price shock needs model.commodities")
        case PriceShock() if shock.commodity:
            require_known(["commodity"], "commodity", shock.commodity, request.model.commodities)
        case ClosedMarket():
            instruments = {each.name: each for each in request.instruments}
            require_known(["instrument"], "instrument", shock.instrument, instruments)
            if shock.instead is not None:
                require_known(["instead"], "instrument", shock.instead, instruments)


def _check_priced(path: list[str], name: str, request: Modelled) -> None:
    instruments = {each.name: each for each in request.instruments}
    require_known(path, "instrument", name, instruments)
    if instruments[name].lender_sets_rate:
        raise FieldError(path, f"the lender sets the rate of {name!r}, so it has no spread")


def _check_deficit(field: str, size: float, request: Modelled) -> None:
    if request.model.fiscal.scale == "gdp" and abs(size) >= 0.5:
        raise FieldError(
            [field],
            f"with model.fiscal.scale: gdp, expected a fraction of GDP smaller than 0.5, got "
            f"{size:g}; for {size:g}% write {size / 100:g}",
        )
