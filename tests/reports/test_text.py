"""A document as text for a terminal."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from rich.cells import cell_len

import debtsim
from debtsim.reports.document import RATE, Column, Document, Scale, Section, Table, with_error
from debtsim.reports.render import document_of
from debtsim.reports.tables import Entry, table_of
from debtsim.reports.text import print_document, text_of
from tests.reports.samples import AWKWARD, awkward, printed

EXAMPLES = Path(__file__).parents[2] / "examples"
MONEY = Scale("CAD billion", 1)


def holding(*parts, is_detail=False):
    return Document("Title", "Subtitle", ["Found."], ["beware"], [Section("S", parts, is_detail)])


def test_a_wide_table_is_cut_between_estimates_and_never_inside_one():
    columns = [Column("Name"), *(c for i in range(9) for c in with_error(f"Column {i}", MONEY))]
    row = ["one", *(x for i in range(9) for x in (-1234567.8 - i, 1000.0 + i))]
    text = text_of(holding(Table("Wide", columns, [row])))
    assert max(map(len, text.splitlines())) <= 80
    expected = [f"-1,234,{567 + i}.8 ±1,00{i}.0" for i in range(9)]
    assert re.findall(r"\S+ ±\S+", text) == expected
    assert text.count("\none ") == 1 + text.count("Wide, continued") == 3


def test_a_long_list_of_pairs_is_folded_with_none_lost():
    pairs = [[f"{i}M", i / 1e4] for i in range(1, 362)]
    columns = [Column("Tenor"), Column("Rate", RATE)]
    text = text_of(holding(Table("Rates", columns, pairs, most_on_page=len(pairs))))
    assert len(text.splitlines()) < 100
    found = dict(re.findall(r"(\d+)M +(\S+)", text))
    assert found == {str(i): f"{i / 100:.2f}" for i in range(1, 362)}


def test_detail_is_left_out_with_its_errors():
    row = [Entry("Name", "x"), Entry("Shown", 0.01, RATE), Entry("Hidden", 0.02, RATE, 0.03, True)]
    text = text_of(holding(table_of("Main", [row]), table_of("Lesser", [row], is_detail=True)))
    assert text.splitlines()[-1].split() == ["x", "1.00"]
    assert "Hidden" not in text
    assert "Lesser" not in text
    assert "Main" not in text_of(holding(table_of("Main", [row]), is_detail=True))


def test_a_column_with_no_value_is_dropped_and_one_with_some_is_kept():
    rows = [[Entry("A", None), Entry("B", b, error=b)] for b in (None, 0.0)]
    made = table_of("T", rows)
    assert [column.heading for column in made.columns] == ["B", "Its standard error"]
    assert made.rows == [[None, None], [0.0, 0.0]]


def test_names_are_text_and_line_up_in_any_script(capsys):
    names = ["[bold]x[/red] :smile:", "国債", "a\x1b[2Jb"]
    made = holding(table_of("T", ([Entry("Name", name), Entry("N", 1.5)] for name in names)))
    print_document(made)
    out = capsys.readouterr().out
    assert out == text_of(made) + "\n"
    rows = out.splitlines()[-3:]
    assert [row.removesuffix("1.5").strip() for row in rows] == [*names[:2], r"a\x1b[2Jb"]
    assert len(set(map(cell_len, rows))) == 1
    assert "beware" not in out
    assert text_of(made, warnings=True).endswith("Warning: beware")


def test_a_long_name_wraps():
    lines = text_of(document_of(*awkward())).splitlines()
    assert max(map(len, lines)) <= 80
    assert all(any(line.startswith(name[:13]) for line in lines) for name in AWKWARD)


@pytest.mark.parametrize("name", ["emerging-economy", "oil-exporter"])
def test_a_simulation_opens_with_its_finding_and_shows_its_own_figures(name):
    request = debtsim.load_request(EXAMPLES / f"{name}.yaml").model_copy(update={"paths": 200})
    result = debtsim.simulate(request)
    made, shown = document_of(result, request), printed(result, request)
    assert max(map(len, text_of(made).splitlines())) <= 80
    assert shown.index(" ".join(made.finding[0].split())) < shown.index("Cost over the whole")
    places = 1 if max(s.horizon.mean_yearly_charges for s in result.strategies) >= 100 else 2
    for s in result.strategies:
        own = s.debt_charges
        figures = (own.mean, own.cost_at_risk, own.cost_at_risk_se, own.relative_cost_at_risk)
        mean, at_risk, error, above = (f"{each[-1]:,.{places}f}" for each in figures)
        assert f"{s.name} {mean} {at_risk} ±{error} {above}" in shown
    rates = result.assumptions.short_rate
    figures = (rates.mean, rates.quantiles["p05"], rates.quantiles["p95"])
    assert " ".join([str(result.years[-1].end), *(f"{100 * x[-1]:.2f}" for x in figures)]) in shown


def test_printing_imports_nothing_that_draws_or_fits():
    program = "import sys, debtsim.reports.render, debtsim.reports.text; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    heavy = {"matplotlib", "jinja2", "xlsxwriter", "pandas", "debtsim.estimators.fits"}
    assert not heavy & set(done.stdout.decode().split())
