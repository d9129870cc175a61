"""A fit of any kind, from request to result. A new kind joins the two unions and `estimate`."""

from collections.abc import Mapping
from types import ModuleType
from typing import Annotated, Any, get_args

import numpy as np
from pydantic import BaseModel, Field

from debtsim.estimators.calibration.request import CalibrateRequest
from debtsim.estimators.calibration.result import Calibration
from debtsim.estimators.cycle.request import CycleRequest
from debtsim.estimators.cycle.result import CycleFit
from debtsim.estimators.diagnostics.discount_factor.request import DiscountFactorRequest
from debtsim.estimators.diagnostics.discount_factor.result import DiscountFactorFit
from debtsim.estimators.diagnostics.factors.request import FactorsRequest
from debtsim.estimators.diagnostics.factors.result import FactorsFit
from debtsim.estimators.diagnostics.index_forecast.request import IndexForecastRequest
from debtsim.estimators.diagnostics.index_forecast.result import IndexForecastFit
from debtsim.estimators.families import AnyCurveFit, AnyCurveRequest
from debtsim.estimators.fiscal.request import FiscalRequest
from debtsim.estimators.fiscal.result import FiscalFit
from debtsim.estimators.fx.request import FxRequest
from debtsim.estimators.fx.result import FxFit
from debtsim.estimators.inflation.request import InflationRequest
from debtsim.estimators.inflation.result import InflationFit
from debtsim.estimators.regime_futures.request import RegimeFuturesRequest
from debtsim.estimators.regime_futures.result import RegimeFuturesFit
from debtsim.estimators.request import CurveJob
from debtsim.estimators.svensson_futures.request import SvenssonFuturesRequest
from debtsim.estimators.svensson_futures.result import SvenssonFuturesFit
from debtsim.simulator.control import IsCancelled, Progress, Runner, running
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import validate
from debtsim.simulator.request.fields import suggest

AnyRequest = (
    CycleRequest
    | AnyCurveRequest
    | FiscalRequest
    | InflationRequest
    | FxRequest
    | CalibrateRequest
    | RegimeFuturesRequest
    | FactorsRequest
    | SvenssonFuturesRequest
    | DiscountFactorRequest
    | IndexForecastRequest
)
AnyResult = (
    CycleFit
    | AnyCurveFit
    | FiscalFit
    | InflationFit
    | FxFit
    | Calibration
    | RegimeFuturesFit
    | FactorsFit
    | SvenssonFuturesFit
    | DiscountFactorFit
    | IndexForecastFit
)
FitRequest = Annotated[AnyRequest, Field(discriminator="kind")]
FitResult = Annotated[AnyResult, Field(discriminator="kind")]

KINDS: dict[str, type[AnyRequest]] = {
    kind.model_fields["kind"].default: kind for kind in get_args(AnyRequest)
}
CURVE_KINDS = [name for name, kind in KINDS.items() if issubclass(kind, CurveJob)]


def validate_fit(request: Any) -> AnyRequest:
    """`request` as the model of its kind, or an `InputError`."""
    if not isinstance(request, Mapping | BaseModel):
        raise InputError("request", "expected a mapping of names to values")
    kind = dict(request).get("kind")
    if kind is None:
        raise InputError("kind", f"required: one of {', '.join(KINDS)}")
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError("kind", f"unknown kind {str(kind)[:60]!r}; {suggest(str(kind), KINDS)}")
    return validate(KINDS[kind], request)


def fit(
    request: AnyRequest | Mapping[str, Any],
    progress: Progress | None = None,
    cancelled: IsCancelled | None = None,
) -> AnyResult:
    """Fits a model to the data in `request`. The same request gives the same result.

    Between starts, `progress` is given the share done, and `cancelled` is asked whether to stop,
    which raises `Cancelled`. A bad request, or data that cannot be fitted, raises `InputError`.
    """
    checked = validate_fit(request)
    # One thread, since SciPy's optimisers hold the GIL. A search meets overflow on its way, and
    # the result refuses what is not finite.
    with running(1, progress, cancelled) as runner, np.errstate(all="ignore"):
        return estimate(checked, runner, 1.0)


def estimate(request: AnyRequest, runner: Runner, share: float) -> AnyResult:
    """Does the fit, as `share` of the whole run.

    Each kind's estimator is imported here, since reading a request must not wait for numba.
    """
    module: ModuleType
    match request.kind:
        case "cycle":
            from debtsim.estimators.cycle import estimate as module
        case "cir":
            from debtsim.estimators.cir import estimate as module
        case "regime_affine":
            from debtsim.estimators.regime_affine import estimate as module
        case "nelson_siegel":
            from debtsim.estimators.nelson_siegel import estimate as module
        case "change_point":
            from debtsim.estimators.change_point import estimate as module
        case "fiscal":
            from debtsim.estimators.fiscal import estimate as module
        case "inflation":
            from debtsim.estimators.inflation import estimate as module
        case "fx":
            from debtsim.estimators.fx import estimate as module
        case "regime_futures":
            from debtsim.estimators.regime_futures import estimate as module
        case "svensson_futures":
            from debtsim.estimators.svensson_futures import estimate as module
        case "factors":
            from debtsim.estimators.diagnostics.factors import estimate as module
        case "discount_factor":
            from debtsim.estimators.diagnostics.discount_factor import estimate as module
        case "index_forecast":
            from debtsim.estimators.diagnostics.index_forecast import estimate as module
        case "calibrate":
            from debtsim.estimators.calibration import estimate as calibration

            return calibration.estimate(request, runner, share, fit_part=estimate)
    result: AnyResult = module.estimate(request, runner, share)
    return result
