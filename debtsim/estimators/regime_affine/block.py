"""From the second stage's estimates to a curve that can be simulated for decades."""

from typing import Any

import numpy as np

from debtsim.estimators import inference
from debtsim.estimators.affine.em import FirstStage
from debtsim.estimators.affine.structural import SecondStage
from debtsim.estimators.history import nearest_tenors
from debtsim.estimators.regime_affine.long_run import centred, reverting
from debtsim.estimators.regime_affine.request import RegimeAffineRequest
from debtsim.estimators.regime_affine.yields import LEAST_SAMPLE, Yields
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request.regime_affine import FACTORS, UNCERTAIN_PARAMETERS, RegimeAffineCurve

_LONG_YEARS = np.array([15.0, 20, 25, 30, 40, 50])


def curve_block(
    request: RegimeAffineRequest,
    yields: Yields,
    first: FirstStage,
    second: SecondStage,
    warnings: list[str],
) -> RegimeAffineCurve:
    estimated, pricing, _ = second.model
    intercepts, loadings = (part / 100 for part in second.restrictions.coefficients(pricing))
    dynamics = reverting(estimated, yields, loadings, request.dispersion == "bounded", warnings)
    dynamics = centred(dynamics, yields, loadings, request.means, warnings)
    longest = first.regimes.smoothed @ intercepts[:, -1] + yields.panel.factors @ loadings[-1]
    long_end = _long_end(yields, longest)
    sampling = second.robust[:UNCERTAIN_PARAMETERS, :UNCERTAIN_PARAMETERS]
    fields = {
        "regimes": [
            {
                "short_rate": 12 * pricing.intercepts[j],
                "drift": dynamics.drift[j].tolist(),
                "covariance": dynamics.covariance[j].tolist(),
                "staying": dynamics.staying[j],
                "risk_neutral_drift": pricing.drift[j].tolist(),
                "risk_neutral_staying": pricing.staying[j],
            }
            for j in range(2)
        ],
        "short_rate_loadings": (12 * pricing.loadings).tolist(),
        "persistence": dynamics.persistence.tolist(),
        "risk_neutral_persistence": pricing.persistence.tolist(),
        "initial": yields.panel.factors[-1].tolist(),
        "initial_probability": min(first.regimes.filtered[-1, 0], 1.0),
        "follows_cycle": request.cycle is not None,
        "priced_to": yields.tenors[-1],
        "long_end": long_end,
        "longest_tenor": long_end[-1]["tenor"] if long_end else yields.tenors[-1],
    }
    if first.problem is None:  # without a single peak there is no sampling distribution
        fields["uncertainty"] = {"covariance": ((sampling + sampling.T) / 2).tolist()}
    return inference.model_block(RegimeAffineCurve, fields, yields.history.name)


def _long_end(yields: Yields, longest: Floats) -> list[dict[str, Any]]:
    """Longer rates' spreads over the `longest` fitted [month], regressed on the factors.

    The spread is taken over the model's rate, so that the sum has the observed rate's mean.
    """
    tau, seen = yields.history.tau, ~np.isnan(yields.rates) & yields.panel.present[:, None]
    enough = seen.sum(axis=0) >= max(LEAST_SAMPLE, yields.panel.present.sum() / 4)
    longer = np.flatnonzero((tau > tau[yields.columns[-1]] + 1e-3) & enough)
    if not len(longer):
        return []
    wanted = np.append(_LONG_YEARS[tau[yields.columns[-1]] < _LONG_YEARS], tau[longer[-1]])
    design, rates = np.column_stack([np.ones(len(longest)), yields.panel.factors]), []
    for i in longer[nearest_tenors(tau[longer], wanted)]:
        rows = seen[:, i]
        solved = np.linalg.lstsq(design[rows], (yields.rates[:, i] - longest)[rows])[0]
        loadings = solved[-FACTORS:].tolist()
        rates.append({"tenor": yields.history.tenors[i], "spread": solved[0], "loadings": loadings})
    return rates
