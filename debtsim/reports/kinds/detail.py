"""The workbook's sheets that hold a simulation's figures by strategy and year."""

from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import BaseModel

from debtsim.reports.document import RATE, YEARS, Cell, Column, Scale, Table, percent
from debtsim.reports.kinds.run import Run
from debtsim.reports.wording import heading
from debtsim.simulator.grid import add_months
from debtsim.simulator.result import StrategyResult

Path = tuple[str, ...]

# The cells on a sheet, which bound the time that a workbook takes.
_MOST_CHARGES, _MOST_CELLS = 200_000, 30_000
_FRACTIONS = (
    "share",
    "probability",
    "rate",
    "average_cost",
    "growth",
    "inflation",
    "frequency",
    "so_far",
)
# Their keys are instruments, whose names are a user's.
_BY_INSTRUMENT = ("shares", "gross_issuance")


def detail_sheets(run: Run) -> Iterator[Table]:
    horizons = [dict(_fields(s.horizon.model_dump())) for s in run.listed]
    paths = list(dict.fromkeys(path for horizon in horizons for path in horizon))
    yield Table(
        "Whole period",
        [Column("Strategy"), *(_column(run, "horizon", path) for path in paths)],
        [[s.name, *map(h.get, paths)] for s, h in zip(run.listed, horizons, strict=True)],
    )
    for group in dict.fromkeys(name for strategy in run.listed for name, _ in strategy):
        having = [s for s in run.listed if isinstance(getattr(s, group, None), BaseModel)]
        if having and group != "horizon":
            yield _by_year(run, group, having)
    if assumed := run.result.assumptions:
        yearly = dict(_fields(assumed.model_dump(exclude={"portfolio", "curve"})))
        yield Table(
            "Economy",
            [Column("Year to"), *(_column(run, "economy", path) for path in yearly)],
            list(zip((year.end for year in run.result.years), *yearly.values(), strict=True)),
            run.short_note,
        )


def _by_year(run: Run, group: str, having: Sequence[StrategyResult]) -> Table:
    ends, is_later = [year.end for year in run.result.years], group == "redemption_profile"
    figures: list[dict[Path, Any]] = []
    note, cells = "" if is_later else run.short_note, 0
    for strategy in having:
        if cells > (_MOST_CHARGES if group == "debt_charges" else _MOST_CELLS):
            note += (
                f" These are the first {len(figures):,} of {len(having):,} strategies. The "
                "result's JSON has them all."
            )
            break
        figures.append(dict(_fields(getattr(strategy, group).model_dump())))
        cells += sum(map(len, figures[-1].values()))
    if is_later:
        length = max(len(values) for own in figures for values in own.values())
        ends = [add_months(ends[-1], 12 * y) for y in range(1, length + 1)]
    paths = list(dict.fromkeys(path for own in figures for path in own))
    rows: list[list[Cell]] = [
        [strategy.name, end, *(own[path][y] if path in own else None for path in paths)]
        for strategy, own in zip(having, figures, strict=False)
        for y, end in enumerate(ends[: len(next(iter(own.values())))])
    ]
    columns = [_column(run, group, path) for path in paths]
    title = "Closing redemptions" if is_later else heading(group)
    return Table(title, [Column("Strategy"), Column("Year to"), *columns], rows, note.strip())


def _fields(value: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    if not isinstance(value, dict):
        yield path, value
        return
    for name, each in value.items():
        yield from _fields(each, (*path, name))


def _column(run: Run, group: str, path: Path) -> Column:
    field = path[0].removesuffix("_se")
    own, instrument = (path[:1], path[1:]) if field in _BY_INSTRUMENT else (path, ())
    words = [_words(name.removesuffix("_se")) for name in own if name != "quantiles"]
    is_error = own[-1].endswith("_se")
    text = ": ".join([*words, *instrument]) + " (standard error)" * is_error
    return Column(text, _scale(run, group, field), is_error)


def _words(name: str) -> str:
    if name[1:].isdigit():
        return f"{int(name[1:])}th percentile"
    return "Standard deviation" if name == "std" else heading(name)


def _scale(run: Run, group: str, field: str) -> Scale:
    for ending, whole in (("_to_gdp", "of GDP"), ("_to_revenue", "of revenue")):
        if group.endswith(ending) or field.endswith(ending):
            return percent(2, whole)
    if field == "exchange_rates":
        return Scale(run.result.currency)
    if field.endswith("_years"):
        return YEARS
    return RATE if any(word in field for word in _FRACTIONS) else run.money
