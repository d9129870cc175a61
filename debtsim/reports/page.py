"""A document as one HTML file, which loads nothing and runs nothing."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from debtsim.reports import svg
from debtsim.reports.document import Chart, Document
from debtsim.reports.grid import cut_note, grid
from debtsim.reports.wording import printable
from debtsim.simulator import __version__


def page_bytes(document: Document) -> bytes:
    return _template().render(document=document, version=__version__).encode()


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("debtsim.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters |= {"drawings": _drawings, "grid": grid, "note": cut_note}
    environment.tests["chart"] = lambda part: isinstance(part, Chart)
    return environment.get_template("report.html")


def _drawings(chart: Chart) -> list[tuple[str, Markup]]:
    """Each with its class. Panels flow into one column on a phone; a lone plot is drawn twice."""
    if len(chart.plots) == 1:
        forms = {"wide": False, "narrow": True}
        return [(form, Markup(svg.chart_svg(chart, narrow))) for form, narrow in forms.items()]
    alts = [chart.alt, *(f"{chart.title}: {plot.title}" for plot in chart.plots[1:])]
    panels = zip(svg.draw_panels(chart), alts, strict=True)
    return [("panel", Markup(panel.svg(alt))) for panel, alt in panels]
