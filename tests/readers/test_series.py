"""Series, and histories of curves, as a fit reads them."""

import io
from datetime import date

import pytest
import xlsxwriter

from debtsim.readers.curves.data import read_curve_data
from debtsim.readers.options import ReadOptions
from debtsim.readers.series.reader import read_series
from debtsim.readers.source import Source
from debtsim.simulator.errors import InputError
from tests.shared import shared_file

QUARTER_ENDS = [date(2019, 9, 30), date(2019, 12, 31), date(2020, 3, 31)]


def read(text, column=None, first=None, **options):
    return read_series(Source("data.csv", text.encode()), ReadOptions(**options), column, first)


@pytest.mark.parametrize(
    "text",
    [
        "date,value\n2019-09-30,1.5\n2019-12-31,\n2020-03-31,-2\n",
        "date,value\n2020-03-31,-2\n2019-12-31,.\n2019-09-30,1.5\n",
        "quarter,gdp\n2019Q3,1.5\n2019Q4,NA\n2020Q1,-2\n",
        "TIME_PERIOD,geo,OBS_VALUE,DECIMALS\n2019-Q3,FR,1.5,1\n2019-Q4,FR,:,1\n2020-Q1,FR,-2,1\n",
        "Période;PIB\n2019 T3;1,5\n2019 T4;\n2020 T1;-2\n",
        ",gdp\nQ3 2019,1.5%\nQ4 2019,\nQ1 2020,-2%\n",
        "Year,Quarter,gdp\n2019,3,1.5\n2019,4,\n2020,1,-2\n",
        "year,month,gdp\n2019,9,1.5\n2019,12,\n2020,3,-2\n",
        "Output, by quarter\n\nmonth,gdp\n2019M09,1.5\n2019M12,-999\n2020M03,(2)\nSource: us\n",
        "month\tgdp\n2019 SEP\t1.5\n2019 DEC\t\n2020 MAR\t-2\n",
        "Title,GDP\nCDID,ABMI\nRelease date,13-02-2025\n2019,7\n"
        "2019 Q3,1.5\n2019 Q4,\n2020 Q1,-2\n2019 JAN,4\n",
        "date,value\n30/09/2019,1.5\n31/12/2019,\n31/03/2020,-2\n30/09/2019,1.5\n",
    ],
)
def test_layouts(text):
    series, _ = read(text)
    assert (series.dates, series.values) == (QUARTER_ENDS, [1.5, None, -2])


def test_a_workbooks_per_cent_cells_stay_in_per_cent():
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet, percent = book.add_worksheet(), book.add_format({"num_format": "0.0%"})
        sheet.write_row(0, 0, ["Quarter", "Growth"])
        sheet.write_column(1, 0, ["2019Q3", "2019Q4"])
        sheet.write_column(1, 1, [0.015, -0.02], percent)
    assert read_series(Source("a.xlsx", data.getvalue()))[0].values == [1.5, -2]


def test_first_days_of_months_need_no_order():
    for form in ("{m}/1/{y}", "1/{m}/{y}"):
        rows = [form.format(m=m, y=y) + ",1" for y in (2000, 2001) for m in range(1, 13)]
        assert read("\n".join(["date,x", *rows]))[0].dates[:2] == [
            date(2000, 1, 1),
            date(2000, 2, 1),
        ]


def test_a_deficit_of_999_is_no_code():
    assert read("date,x\n2019Q1,-999\n2019Q2,-1500\n")[0].values == [-999, -1500]


def test_a_file_with_no_dates():
    assert read("a,b\n1,2\n3,4\n5,6\n", "b", "2019Q3")[0].dates == QUARTER_ENDS


@pytest.mark.parametrize(
    ("text", "more", "expected"),
    [
        ("date,a,b\n2019Q1,1,2\n", {}, r"several columns hold figures \('a', 'b'\); give --column"),
        ("date,real,b\n2019Q1,1,2\n", {"column": "rael"}, "did you mean 'real'"),
        ("date,a,a\n2019Q1,1,2\n", {"column": "a"}, "2 columns are headed 'a'"),
        ("date,a\n2019Q1,1\n2019Q1,2\n", {}, "row 3, column 'a': the figure differs"),
        ("date,a\n2019Q1,1\n2019Q5,2\n2019Q3,1\n", {}, "row 3, column 'date'"),
        ("date,a\n2019Q1,1\n,2\n", {}, "row 3, column 'date'"),
        ("date,a\n2019Q1,1\n2019Q2,12x\n", {}, "row 3, column 'a': expected a number"),
        ("date,a\n2019Q1,\n", {}, "every cell is blank"),
        ("date,a\n01/02/2019,1\n03/02/2019,1\n", {}, "--date-order"),
        ("date;a\n2019Q1;1,234\n", {}, "--decimal"),
        ("date,a\n2019Q1,1\ndate,b\n2019Q2,1\n", {}, "a second header"),
        ("2019Q1,1\n2019Q2,2\n", {}, "expected a header"),
        ("a,b\n1,2\n", {"column": "a"}, "--first 1948-01"),
        ("a,b\n1,2\n", {"column": "a", "first": "2019"}, "expected a month or a quarter"),
        ("a,b\n1,2\n\n3,4\n", {"column": "a", "first": "2019Q1"}, "an empty row is ambiguous"),
        ("date,a\n2019Q1,1\n", {"first": "2019Q1"}, "has dates of its own"),
        ("x," + ",".join(f"{y}Q1" for y in range(2000, 2012)) + "\ngdp" + ",1" * 12, {}, "across"),
    ],
)
def test_what_is_refused(text, more, expected):
    with pytest.raises(InputError, match=expected):
        read(text, **more)


@pytest.mark.parametrize(
    ("name", "column", "count", "first", "value"),
    [
        ("macro/CFNAI", None, 702, "1967-03-01", -0.35),
        ("macro/GDP", None, 269, "1959-01-01", 510.33),
        ("macro/fred-md-2026-01", "indpro", 804, "1959-01-01", 21.9998),
        ("macro/hamilton-1989-gnp", "rgnp", 135, "1951-06-30", 2.59316421),
        ("fiscal/FGEXPND", None, 311, "1947-01-01", 40.902),
        ("fiscal/canada-federal-accounts", "General governments revenue", 241, "1961-01-01", 6244),
        ("curves/us-treasury-par-daily", "10 Yr", None, "1990-01-02", 7.94),
    ],
)
def test_published_files(name, column, count, first, value):
    series, _ = read_series(Source.from_path(shared_file(f"data/{name}.csv")), column=column)
    assert (str(series.dates[0]), series.values[0]) == (first, value)
    assert count in (None, len(series.dates))


def test_curves_are_continuous_zero_rates_unless_told():
    def curves(title, *flags):
        text = f"{title}\ndate,3M,10Y\n2019-01-31,2.5,\n2019-02-28,2,3\n"
        return read_curve_data(Source("c.csv", text.encode()), ReadOptions(), *flags)

    data, notes = curves("")
    assert data.rates == [[0.025, None], [0.02, 0.03]]
    assert (data.type, data.compounding) == ("zero", "continuous")
    assert "taken as continuous (--compounding) and zero (--curve-type)" in notes[0]
    assert curves("Par yields", "par", "annual")[0].type == "par"
    assert curves("Par yields", None, "annual")[0].type == "par"
    for par in [("Par yields",), ("", "par")]:
        with pytest.raises(InputError, match="--compounding: required with par rates"):
            curves(*par)
