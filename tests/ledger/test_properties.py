"""What must hold for any request, tried on seeded ones with every kind of debt."""

import numpy as np
import pytest

import debtsim
from debtsim.analyses import simulation
from debtsim.reports.notices.results import worded
from debtsim.simulator.request import SimulationRequest, validate
from tests.builders import changed, draw, numbers, random_request, whole_book
from tests.shared import ROOT

each_seed = pytest.mark.parametrize("seed", range(12))


@each_seed
def test_net_debt_changes_by_the_deficit_plus_what_accrued(seed):
    request = changed(random_request(seed), {"model.fiscal.basis": "primary"})
    result = debtsim.simulate(request)
    book, balance = result.assumptions.portfolio, np.array(result.assumptions.fiscal_balance.mean)
    for strategy in result.strategies:
        net = np.subtract(strategy.debt.mean, strategy.debt.cash)
        change = np.diff(net, prepend=book.total - book.cash)
        np.testing.assert_allclose(change, strategy.debt_charges.mean - balance, atol=1e-9)
        np.testing.assert_allclose(change, np.negative(strategy.budget.mean), atol=1e-9)


def switched_by_year(request, name):
    """What a strategy's switches cost. Prices do not depend on the other operations."""
    [strategy] = [s for s in request["strategies"] if s["name"] == name]
    if not (switches := [each for each in strategy.get("operations", []) if "into" in each]):
        return 0
    alone = request | {"strategies": [strategy | {"operations": switches}]}
    return debtsim.simulate(alone).strategies[0].buybacks.paid


@each_seed
def test_the_identities_hold_with_loans_currencies_and_operations(seed):
    by_year = {"principal": [9, 6, 0, 12, 3], "currency": "USD"}
    classes = [by_year | {"interest": [1.2, 0.9, 0.7, 0.4, 0.1]}]
    classes.append(by_year | {"rate_type": "floating", "spread": 0.01, "currency": None})
    changes = {"model.fiscal.basis": "primary", "portfolio.classes": classes}
    request = changed(whole_book(seed), changes)
    for line in request["portfolio"]["classes"]:
        line["first_year_end"] = str(np.datetime64(request["as_of"]) + 200)
    result = debtsim.simulate(request)
    book, balance = result.assumptions.portfolio, np.array(result.assumptions.fiscal_balance.mean)
    assert sum(book.redemption_profile) == pytest.approx(book.total)
    assert sum(book.totals_by_kind.values()) == pytest.approx(book.total)
    for s in result.strategies:
        gain = s.buybacks.gain if s.buybacks else 0
        switched = switched_by_year(request, s.name)
        charges, revalued = np.array(s.debt_charges.mean), np.array(s.revaluation.mean)
        change = np.diff(np.subtract(s.debt.mean, s.debt.cash), prepend=book.total - book.cash)
        raised = sum(map(np.array, s.refinancing.gross_issuance.values()))
        saved = np.diff(s.debt.cash, prepend=book.cash)
        for left, right in [
            (charges, s.interest.mean + revalued - gain),
            (change, charges - balance),
            (change, revalued - gain - s.budget.mean),
            (
                raised,
                s.refinancing.gross_financing_needs + saved + switched + s.refinancing.rollovers,
            ),
            (sum(map(np.array, s.debt.shares.values())), 1),
            (sum(s.redemption_profile.mean), s.debt.mean[-1]),
        ]:
            np.testing.assert_allclose(left, right, atol=1e-9)


@each_seed
def test_plain_strategies_keep_the_accounts_of_those_that_are_allocated(seed):
    request = random_request(seed)
    far_caps = {f"instruments.{i}.cap": 1e9 for i in (0, 2, 4)}
    plain, allocated = (
        dict(numbers(debtsim.simulate(r).model_dump()))
        for r in (request, changed(request, far_caps))
    )
    assert allocated != plain  # they round differently, so both did run
    assert allocated == pytest.approx(plain, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_a_whole_book_survives_json_and_its_costs_do_not_depend_on_the_detail(seed):
    request = validate(SimulationRequest, whole_book(seed))
    assert SimulationRequest.model_validate_json(request.model_dump_json()) == request
    full, costs = (
        debtsim.simulate(request),
        debtsim.simulate(whole_book(seed) | {"detail": "costs"}),
    )
    assert debtsim.SimulationResult.model_validate_json(full.model_dump_json()) == full
    assert dict(numbers(costs.model_dump())).items() <= dict(numbers(full.model_dump())).items()
    tables, first = full.tables(), full.strategies[0]
    assert tables["buybacks"]["gain"].to_dict() == {
        ("flow", year): gain for year, gain in enumerate(first.buybacks.gain, 1)
    }
    assert tables["redemption_profile"].loc[("flow", 5), "mean"] == first.redemption_profile.mean[0]


@each_seed
def test_on_the_overall_basis_only_uplift_is_added_to_the_deficit(seed):
    request = changed(random_request(seed), {"model.fiscal.basis": "overall"})
    result = debtsim.simulate(request)
    book, balance = result.assumptions.portfolio, np.array(result.assumptions.fiscal_balance.mean)
    for strategy in result.strategies:
        raised = sum(map(np.array, strategy.refinancing.gross_issuance.values()))
        spent = strategy.refinancing.redemptions - balance
        np.testing.assert_allclose(
            np.diff(strategy.debt.cash, prepend=book.cash), raised - spent, atol=1e-9
        )
    still = {"initial": 0, "mean": 0, "persistence": 0, "volatility": 0}
    for strategy in debtsim.simulate(changed(request, {"model.inflation": still})).strategies:
        change = np.diff(np.subtract(strategy.debt.mean, strategy.debt.cash))
        np.testing.assert_allclose(change, np.negative(strategy.budget.mean[1:]), atol=1e-9)


@each_seed
def test_no_issue_is_negative_even_when_surpluses_exceed_the_debt(seed):
    surplus = [0.4, -0.1, 0.3] if seed % 2 else [500, -100, 300]
    request = changed(random_request(seed), {"model.fiscal.plan": surplus, "paths": 2})
    for strategy in debtsim.simulate(request).strategies:
        figures = strategy.refinancing
        for name, mean in figures.gross_issuance.items():
            # With two paths, the mean less its standard error is the smaller of them.
            assert np.subtract(mean, figures.gross_issuance_se[name]).min() > -1e-9
        assert min(strategy.debt.quantiles["p05"]) >= 0
        assert max(strategy.debt.cash) > 100


@each_seed
def test_scaling_all_amounts_scales_the_result(seed):
    request, factor = random_request(seed), 1234.5
    scaled = changed(request, {"gdp": request["gdp"] * factor})
    scaled["portfolio"]["cash"] *= factor
    for security in scaled["portfolio"]["securities"]:
        security["amount"] *= factor
    for amounts in scaled["strategies"][2]["amounts"].values():
        amounts[:] = [amount * factor for amount in amounts]
    if (fiscal := scaled["model"]["fiscal"]).get("scale") != "gdp":
        fiscal |= {
            n: fiscal[n] * factor for n in ("initial", "mean", "recession_impact", "volatility")
        }
    small, large = (
        dict(numbers(debtsim.simulate(r).model_dump()["strategies"])) for r in (request, scaled)
    )
    ratios = ("share", "_years", "to_gdp", "average_cost", "probability", "_rate")
    expected = {k: v if any(word in k for word in ratios) else v * factor for k, v in small.items()}
    assert large == pytest.approx(expected, rel=1e-8, abs=1e-7)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "workload",
    [
        simulation.Workload(threads=5, block_tiles=1),
        simulation.Workload(threads=2, block_tiles=3),
        simulation.Workload(block_tiles=100),
        simulation.Workload(small_group_bytes=1),
        simulation.Workload(scenario_bytes=1, large_group_bytes=1),
    ],
    ids=["five threads", "odd blocks", "one block", "scenarios kept", "scenarios drawn again"],
)
@pytest.mark.parametrize("build", [random_request, whole_book])
def test_the_result_is_identical_however_the_work_is_split(build, seed, workload):
    request = validate(SimulationRequest, build(seed) | {"paths": 1700})
    assert worded(simulation.simulate(request, workload=workload)) == debtsim.simulate(
        request, threads=1
    )


@pytest.mark.parametrize("example", ["bolder-2002", "emerging-economy", "oil-exporter"])
def test_so_it_is_when_each_thread_takes_whole_groups(example):
    request = debtsim.load_request(ROOT / f"examples/{example}.yaml").model_dump(mode="json")
    own = request["strategies"]
    own += [each | {"name": f"{each['name']} {copy}"} for copy in range(8) for each in own]
    request, shares = validate(SimulationRequest, request | {"paths": 300}), []
    apart = simulation.simulate(
        request, shares.append, None, simulation.Workload(2, small_group_bytes=1)
    )
    assert worded(apart) == debtsim.simulate(request, threads=1)
    assert shares == sorted(shares)
    assert shares[-2] == pytest.approx(1.0)


@each_seed
@pytest.mark.parametrize("build", [random_request, whole_book])
def test_a_strategy_is_identical_whatever_the_others(build, seed):
    request = build(seed)
    together = debtsim.simulate(request | {"baseline": "auctions"})
    backwards = debtsim.simulate(request | {"strategies": request["strategies"][::-1]})
    assert together.strategies == backwards.strategies[::-1]
    paired = {"horizon": {"difference_from_baseline", "difference_from_baseline_se"}}
    for strategy, expected in zip(request["strategies"], together.strategies, strict=True):
        alone = debtsim.simulate(request | {"strategies": [strategy]})
        assert alone.strategies[0].model_dump(exclude=paired) == expected.model_dump(exclude=paired)
        assert alone.assumptions == together.assumptions


def test_more_paths_or_years_extend_the_same_paths():
    request = random_request(1)
    few, many = draw(request), draw(request | {"paths": 700, "horizon_years": 9})
    np.testing.assert_array_equal(few.balance, many.balance[:25, :300])
    np.testing.assert_allclose(few.par, many.par[:25, :, :300], atol=1e-6)
