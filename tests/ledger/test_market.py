"""Price impact, floors, closed markets and tilts, on cases that can be worked by hand."""

import numpy as np
import pytest

import debtsim
from debtsim.simulator.economy import economy
from debtsim.simulator.economy.signals import SIGNALS
from tests.builders import bolder, changed, draw, numbers, random_request, still

BILLS = {"securities": [{"kind": "bill", "amount": 100, "coupon": 0.04, "maturity": "2026-03-31"}]}
BILL = {"name": "3m", "kind": "bill", "tenor": "3M"}
BOND = {"name": "10y", "kind": "fixed", "tenor": "10Y"}
TILT = {"signal": "slope", "around": 0.015, "shifts": {"3m": 10, "10y": -10}}


def only(request):
    return debtsim.simulate(request).strategies[0]


@pytest.mark.parametrize(("usual", "rise"), [(160, 0.003), (400, 0), (1000, 0)])
def test_a_yield_rises_with_the_size_beyond_the_usual(usual, rise):
    # 100 is rolled four times a year, which is 2.5 times 160.
    bill = BILL | {"price_impact": {"usual_size": usual, "slope": 0.002}}
    charges = only(still(BILLS, bill)).debt_charges.mean
    assert charges == pytest.approx([4 + 75 * rise, 4 + 100 * rise, 4 + 100 * rise], rel=1e-12)


def test_the_usual_size_grows_within_the_year():
    bill = BILL | {"price_impact": {"usual_size": 160, "slope": 0.002, "growth": 0.2}}
    rises = [0, *(0.002 * (400 / (160 * 1.2 ** (k / 4)) - 1) for k in range(1, 12))]
    expected = 4 + 25 * np.reshape(rises, (3, 4)).sum(axis=1)
    assert only(still(BILLS, bill)).debt_charges.mean == pytest.approx(expected, rel=1e-12)


def test_a_floor_binds_a_strategy_that_gives_it_no_weight_and_the_excess_is_cash():
    found = only(still(BILLS, BILL, BOND | {"floor": 40}))
    assert found.refinancing.gross_issuance["10y"] == pytest.approx([40, 40, 40])
    assert found.debt.cash == pytest.approx([0, 0, 20], abs=1e-9)


def test_a_floor_that_does_not_bind_changes_nothing():
    halves = {"weights": {"3m": 0.5, "bill": 0.5}}
    free, floored = (only(still(BILLS, b, strategy=halves)) for b in (BILL, BILL | {"floor": 190}))
    assert floored.refinancing.gross_issuance["3m"] == pytest.approx([200] * 3)
    assert floored.debt_charges.mean == pytest.approx(free.debt_charges.mean)


def test_a_closed_market_gives_its_part_to_the_others_or_to_the_one_named():
    weights = {"weights": {"3m": 0.5, "bill": 0.3, "other": 0.2}}
    shock = {"kind": "closed_market", "instrument": "3m", "start": 1, "size": 2}
    for more, expected in [({}, [100, 180, 120]), ({"instead": "other"}, [100, 120, 180])]:
        other = BILL | {"name": "other"}
        request = still(BILLS, BILL, other, strategy=weights, shocks=[shock | more])
        issued = only(request).refinancing.gross_issuance
        assert [issued[name][1] for name in weights["weights"]] == pytest.approx(expected)


@pytest.mark.parametrize("order", [1, -1])
def test_a_part_passes_through_a_second_closed_market_in_either_order(order):
    heirs = [("3m", "second"), ("second", "third")][::order]
    shocks = [{"kind": "closed_market", "instrument": a, "instead": b, "size": 4} for a, b in heirs]
    others = [BILL | {"name": name} for name in ("second", "third")]
    weights = {"weights": {"3m": 0.5, "bill": 0.5}}
    found = only(still(BILLS, BILL, *others, strategy=weights, shocks=shocks))
    assert found.refinancing.gross_issuance["third"][0] == pytest.approx(200)


def test_a_strategy_with_nothing_open_is_refused():
    shock = {"kind": "closed_market", "instrument": "3m", "size": 1}
    with pytest.raises(debtsim.InputError, match=r"2026-03-31.*'s' has nothing open.*instead"):
        debtsim.simulate(still(BILLS, BILL, shocks=[shock]))


def test_a_tilt_moves_the_weights_by_its_shift_times_the_gap():
    tilt = {"signal": "level", "around": 0.03, "shifts": {"3m": 20, "bill": -20}}
    for reach, share in [({}, 0.7), ({"reach": 0.004}, 0.58)]:
        strategy = {"weights": {"3m": 0.5, "bill": 0.5}, "tilts": [tilt | reach]}
        issued = only(still(BILLS, BILL, strategy=strategy)).refinancing.gross_issuance
        assert issued["3m"] == pytest.approx([400 * share] * 3)


def test_a_tilt_on_the_deficit_sees_the_last_four_quarters():
    tilt = {"signal": "deficit", "around": 0, "shifts": {"3m": 0.001, "bill": -0.001}}
    strategy = {"weights": {"3m": 0.5, "bill": 0.5}, "tilts": [tilt]}
    drawn = draw(still(BILLS, BILL, strategy=strategy, model__fiscal__plan=[-40, -80, 0]))
    seen = drawn.signals[1:, SIGNALS.index("deficit"), 0]
    assert seen == pytest.approx([40, 40, 40, 40, 50, 60, 70, 80, 60, 40, 20, 0])


def test_with_no_tilt_a_responding_strategy_is_the_fixed_one():
    fixed = bolder()["strategies"][1]
    tilts = {"zero": {"shifts": {"3m": 0}}, "no reach": {"reach": 0}, "real": {}}
    others = [fixed | {"name": name, "tilts": [TILT | tilt]} for name, tilt in tilts.items()]
    result = debtsim.simulate(bolder(paths=300, strategies=[fixed, *others]))
    base, zero, no_reach, real = (dict(numbers(s.model_dump())) for s in result.strategies)
    assert zero == base
    assert no_reach == pytest.approx(base, rel=1e-9, abs=1e-9)  # by way of the other ledger
    assert real != pytest.approx(base, rel=1e-3)


@pytest.mark.parametrize("calendar", [{}, {"step": "month"}])
def test_a_responding_strategy_cannot_see_later_draws(monkeypatch, calendar):
    """All that is drawn after year 3 is replaced by another path's."""
    request = random_request(1) | calendar
    centres = {"slope": 0.015, "level": 0.07, "recession": 0.1, "deficit_to_gdp": 0.0}
    request["strategies"] = [
        {"name": signal, "rule": "issuance_shares", "weights": {"bill3": 0.5, "fixed120": 0.5}}
        | {"tilts": [{"signal": signal, "around": x, "shifts": {"bill3": 9, "fixed120": -9}}]}
        for signal, x in centres.items()
    ]
    before, fill = debtsim.simulate(request), economy.fill_signals

    def with_another_future(grid, recession, out):
        last = grid.year_ends[3]
        for array in (out.short, out.par, out.balance, out.price_index, out.gdp):
            array[:, last + 1 :] = array[:, last + 1 :, ..., ::-1].copy()
        recession[:, last + 1 :] = recession[:, last + 1 :, ::-1].copy()
        fill(grid, recession, out)

    monkeypatch.setattr(economy, "fill_signals", with_another_future)
    after = debtsim.simulate(request)
    for old, new in zip(before.strategies, after.strategies, strict=True):
        was, now = (np.array(s.refinancing.gross_issuance["fixed120"]) for s in (old, new))
        assert (was[:3] == now[:3]).all()
        assert (was[3:] != now[3:]).all()


def test_a_slope_that_knows_the_future_is_warned_of():
    request = bolder({"strategies.1.tilts": [TILT]}, paths=200)
    for lead, warned in [(4, True), (0, False)]:
        warnings = debtsim.simulate(changed(request, {"model.curve.lead_quarters": lead})).warnings
        assert any("flatters" in warning for warning in warnings) == warned
