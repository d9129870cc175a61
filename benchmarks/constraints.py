"""Frontiers under random constraints, on every shipped example.

    python -m benchmarks.constraints [DRAWS]

Each must end in points that keep the constraints, or in a conflict that is named and that no random
strategy disproves. Plain simulations judge both. The exit status is 1 if a draw fails.
"""

import re
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

import debtsim

Request = dict[str, Any]
EXAMPLES = [
    path
    for path in sorted((Path(__file__).resolve().parents[1] / "examples").glob("*.yaml"))
    if re.search(r"^instruments:", path.read_text(), re.MULTILINE)
]
# The range of each indicator's random bounds.
SCALES = {
    "average_maturity_years": 12.0,
    "average_refixing_years": 12.0,
    "share_maturing_within_year": 1.0,
    "share_refixing_within_year": 1.0,
    "linked_share": 1.0,
    "foreign_share": 1.0,
}
RISKS = ["relative_cost_at_risk", "tail_cost_at_risk", "conditional_cost_volatility"]
WITNESSES = 20


def indicators(request: Request, strategies: list[Request]) -> list[dict[str, np.ndarray]]:
    """Of each strategy, by year."""
    found = []
    for run in debtsim.simulate(request | {"strategies": strategies, "baseline": None}).strategies:
        none = [0.0] * request["horizon_years"]
        yearly = dict(run.refinancing) | {
            "linked_share": run.debt.linked_share or none,
            "foreign_share": run.foreign.share_of_debt if run.foreign else none,
        }
        found.append({name: np.array(yearly[name], float) for name in SCALES})
    return found


def keeps(constraints: Request, weights: Request, yearly: Request, room: float) -> bool:
    """With so much `room` to spare, as a share of each indicator's scale."""

    def within(values: Any, bound: Request, spare: float) -> bool:
        low, high = bound.get("min", -np.inf) + spare, bound.get("max", np.inf) - spare
        return not np.any((values < low) | (values > high))

    first = constraints["from_year"] - 1
    return all(
        within(weights.get(name, 0.0), bound, -1e-6)
        for name, bound in constraints["weights"].items()
    ) and all(
        within(yearly[name][first:], constraints[name], room * scale)
        for name, scale in SCALES.items()
        if name in constraints
    )


def drawn_constraints(
    rng: np.random.Generator, weights: Request, yearly: Request, feasible: bool
) -> Request:
    """If `feasible`, they lie about the strategy with these weights and indicators."""

    def bound(values: Any, scale: float, most: float) -> Request:
        centre = values if feasible else rng.uniform(0, scale) * rng.uniform()
        below, above = rng.uniform(0.02, 0.15, 2) * scale
        sides = {"min": max(np.min(centre) - below, 0), "max": min(np.max(centre) + above, most)}
        kept = [["min"], ["max"], ["min", "max"]][rng.integers(3)]
        return {side: round(float(sides[side]), 3) for side in kept}

    first = int(rng.integers(len(yearly["linked_share"])))
    names = rng.choice(list(SCALES), rng.integers(1, 4), replace=False).tolist()
    return {
        "from_year": first + 1,
        "weights": {name: bound(w, 1, 1) for name, w in weights.items() if rng.random() < 0.25},
    } | {
        name: bound(yearly[name][first:], SCALES[name], 50 if "years" in name else 1)
        for name in names
    }


def outcome(example: Path, draw: int, paths: int, points: int) -> str:
    """Either points or a conflict. Even draws can be met, and odd ones may or may not be."""
    rng = np.random.default_rng([draw, *example.stem.encode()])
    checked = debtsim.load_request(example)
    request = checked.model_dump(mode="json") | {"paths": paths, "seed": draw, "models": {}}
    rule = str(rng.choice(["stock_shares", "issuance_shares"]))
    names, baseline = [each.name for each in checked.instruments], checked.baseline_strategy
    plain = baseline.model_dump(mode="json", include={"name", "cash_buffer", "hedges"})
    plain |= {"rule": rule, "debt_growth": baseline.debt_growth * (rule == "stock_shares")}
    mixes = rng.dirichlet([0.7] * len(names), WITNESSES).tolist()
    weights = [dict(zip(names, mix, strict=True)) for mix in mixes]
    witnesses = [plain | {"name": str(i), "weights": each} for i, each in enumerate(weights)]
    seen = indicators(request, witnesses)
    constraints = drawn_constraints(rng, weights[0], seen[0], feasible=draw % 2 == 0)
    risk = {"measure": str(rng.choice(RISKS))}
    options = {"points": points, "rule": rule, "risk": risk, "constraints": constraints}
    own = {"strategies": [baseline.model_dump(mode="json")], "frontier": options}
    try:
        result = debtsim.frontier(request | own, threads=1)
    except debtsim.InputError as error:
        result, message = None, str(error)
    if result is None:
        field, _, problem = message.partition(":")
        assert field.startswith("frontier.constraints"), message
        assert field.endswith("weights") or any(name in problem for name in constraints), message
        assert draw % 2, message
        assert not any(keeps(constraints, *each, 0.01) for each in zip(weights, seen, strict=True))
        return "conflict"
    strategies = [point.strategy.model_dump(mode="json") for point in result.points]
    for strategy, yearly in zip(strategies, indicators(request, strategies), strict=True):
        assert keeps(constraints, strategy["weights"], yearly, -1e-9), (constraints, strategy)
    told = any(f"{len(strategies)} of the {points} points" in each for each in result.warnings)
    assert told == (len(strategies) < points), result.warnings
    return "points"


def main() -> int:
    draws, failed = int(sys.argv[1]) if sys.argv[1:] else 30, False
    for example in EXAMPLES:
        counts = Counter[str]()
        for draw in range(draws):
            try:
                counts[outcome(example, draw, paths=256, points=5)] += 1
            except AssertionError as error:
                failed = True
                print(f"{example.name}, draw {draw}: {error}", flush=True)
        print(example.name, dict(counts), flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
