"""What a scenario leaves as it was. It is read off the paths, since any model may link them."""

import numpy as np

from debtsim.simulator.economy.economy import Economy
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request import SimulationRequest

Sample = dict[str, Floats]


def sample_of(request: SimulationRequest) -> Sample:
    """One tile of the paths of each part of the economy that the request has."""
    assert request.seed is not None
    out, drawn = Economy(request, request.seed).sample(1)
    abroad = np.array([*(bool(request.foreign(x.currency)) for x in request.instruments), False])
    parts = {
        "home interest rates": np.append(out.short, out.par[:, :, ~abroad]),
        "foreign interest rates": np.append(out.foreign_short, out.par[:, :, abroad]),
        "exchange rates": out.exchange,
        "growth": drawn.growth[:, 1:],
        "inflation": out.price_index,
        "the budget balance": out.balance,
        "commodity prices": out.commodities,
    }
    if request.model.fiscal.basis == "primary":  # since interest does move the deficit
        parts["the primary balance"] = parts.pop("the budget balance")
    return {name: paths for name, paths in parts.items() if paths.size}


def left_still(before: Sample, after: Sample) -> list[str]:
    return [name for name in before if np.allclose(after[name], before[name], 1e-12, 1e-15)]
