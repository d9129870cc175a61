"""A fit of any kind, from request to result. A new kind joins the two unions."""

from collections.abc import Mapping
from typing import Annotated, Any, get_args

import numpy as np
from pydantic import BaseModel, Field

from debtsim.estimators.kinds.calibrate import CalibrateRequest, Calibration
from debtsim.estimators.kinds.curves import AnyCurveFit, AnyCurveRequest
from debtsim.estimators.kinds.cycle import CycleFit, CycleRequest
from debtsim.estimators.kinds.discount_factor import DiscountFactorFit, DiscountFactorRequest
from debtsim.estimators.kinds.factors import FactorsFit, FactorsRequest
from debtsim.estimators.kinds.fiscal import FiscalFit, FiscalRequest
from debtsim.estimators.kinds.fx import FxFit, FxRequest
from debtsim.estimators.kinds.index_forecast import IndexForecastFit, IndexForecastRequest
from debtsim.estimators.kinds.inflation import InflationFit, InflationRequest
from debtsim.estimators.kinds.regime_futures import RegimeFuturesFit, RegimeFuturesRequest
from debtsim.estimators.kinds.svensson_futures import SvenssonFuturesFit, SvenssonFuturesRequest
from debtsim.estimators.request import CurveJob
from debtsim.simulator.control import IsCancelled, Progress, running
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
        return checked.run(runner, 1.0)
