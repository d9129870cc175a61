"""The report of a yield curve as it was read."""

from collections.abc import Sequence

from debtsim.readers.curves.history import CurveReading
from debtsim.reports.charts import chart_of
from debtsim.reports.document import (
    BASIS_POINTS,
    YEARS,
    Chart,
    Column,
    Document,
    Lines,
    Section,
    Table,
    Trace,
    percent,
)
from debtsim.reports.wording import amount, counted, day
from debtsim.simulator.grid import tenor_years

_TERM, _YIELD = Column("Term", YEARS), Column("Rate", percent(3, "a year"))


def curve_chart(title: str, tenors: Sequence[str], rates: Sequence[float], note: str) -> Chart:
    years = [tenor_years(tenor) for tenor in tenors]
    plot = Lines(_TERM, years, _YIELD, [Trace(_YIELD.heading, rates)])
    return chart_of("curve", title, [plot], note)


def _course(tenors: Sequence[str], rates: Sequence[float]) -> str:
    first, last = (f"{rates[i]:z.2%} at {tenors[i]}" for i in (0, -1))
    return f"runs from {first} to {last}" if len(rates) > 1 else f"has one rate, {first}"


def curve_document(reading: CurveReading) -> Document:
    tenors, rates = reading.tenors, reading.rates
    finding = [f"On {day(reading.date)} the yield curve {_course(tenors, rates)}."]
    if slope := rates[-1] - rates[0]:
        side = "above" if slope > 0 else "below"
        finding.append(f"The long end is {amount(abs(slope), BASIS_POINTS)} {side} the short end.")
    said = "The file does not say whether its rates are zero or par."
    if reading.stated_type:
        said = f"The file gives {reading.stated_type} rates."
    if reading.stated_compounding:
        said += f" Their compounding is {reading.stated_compounding}."
    rows = [(tenor, tenor_years(tenor), rate) for tenor, rate in zip(tenors, rates, strict=True)]
    columns = [Column("Tenor"), _TERM._replace(is_detail=True), _YIELD]
    table = Table("Rates", columns, rows, most_on_page=len(rows))
    chart = curve_chart(f"Rates on {day(reading.date)}", tenors, rates, "")
    return Document(
        title="The yield curve",
        subtitle=f"On {day(reading.date)}, at {counted(len(tenors), 'tenor')}",
        finding=[*finding, said],
        warnings=reading.warnings,
        sections=[Section("Curve", [chart, table])],
    )
