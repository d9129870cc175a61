"""Each seam takes a new thing with one module and one entry, as docs/architecture.md says."""

import numpy as np
import pytest

import debtsim
from debtsim.simulator.measures import summaries, table
from debtsim.simulator.request import legs
from tests.builders import changed, numbers, random_request, whole_book
from tests.reports.samples import document, workbook


def swapped_bond(leg):
    """A bond, with a swap that receives its coupon and pays the short rate and the spread."""
    bond = leg._replace(spread=0.0)
    receives = bond._replace(sign=-1, principal=False)
    return [bond, receives, leg._replace(rate_type="floating", principal=False)]


@pytest.mark.parametrize("build", [random_request, whole_book])
def test_a_new_instrument(build, monkeypatch):
    monkeypatch.setitem(legs.KINDS, "swapped", swapped_bond)
    floater = changed(build(1), {"strategies.0.weights": {"floating24": 0.8, "bill3": 0.2}})
    swapped = changed(floater, {"instruments.4.kind": "swapped"})
    expected, found = (dict(numbers(debtsim.simulate(r).model_dump())) for r in (floater, swapped))
    assert found == pytest.approx(expected, rel=1e-9, abs=1e-9)


def charges_to_debt(paths):
    return paths["debt_charges"] / paths["debt"]


def test_a_new_measure(monkeypatch):
    measure = table.Measure("charges_to_debt", charges_to_debt, summaries.distribution)
    monkeypatch.setattr(table, "MEASURES", [*table.MEASURES, measure])
    request = random_request(1)
    (result, made), paths = document(request), debtsim.paths(request)
    np.testing.assert_allclose(paths["charges_to_debt"], paths["debt_charges"] / paths["debt"])
    expected = paths.groupby(["strategy", "year"])["charges_to_debt"].quantile(0.95)
    stored = debtsim.SimulationResult.model_validate_json(result.model_dump_json())
    found = stored.tables()["charges_to_debt"]["cost_at_risk"]
    np.testing.assert_allclose(found, expected[found.index])
    assert "Charges to debt" in workbook(made).sheetnames
