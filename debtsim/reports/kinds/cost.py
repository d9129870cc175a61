"""A simulation's section on cost against risk."""

from collections.abc import Callable

from debtsim.reports.document import (
    Bars,
    Cell,
    Chart,
    Column,
    Parts,
    Points,
    Scatter,
    Section,
    Table,
    Trace,
    percent,
    with_error,
)
from debtsim.reports.kinds.caveats import unranked
from debtsim.reports.kinds.finding import cost_ranking
from debtsim.reports.kinds.frame import COST, HOW_TO_READ
from debtsim.reports.kinds.run import Run, cost_of, risk_of
from debtsim.reports.wording import amount, counted
from debtsim.simulator.result import RankedFigure, StrategyResult

_PARTS = {
    "mean_yearly_interest": "Interest",
    "mean_yearly_revaluation": "Revaluation of foreign debt",
    "mean_yearly_buyback_gain": "Less the gain on buybacks",
}


def cost_section(run: Run) -> Section:
    return Section("Cost and risk" if run.is_random else "Cost", list(_parts(run)))


def _parts(run: Run) -> Parts:
    if run.is_many:
        yield (
            f"Of the {len(run.listed):,} strategies, the charts name {len(run.drawn)}. The tables "
            "list those first, and then the others from the cheapest up."
        )
    yield _cost_and_risk(run) if run.is_random else _cost_alone(run)
    yield _cost_table(run)
    if any(s.interest for s in run.listed):
        yield _parts_of_cost(run)
    if not run.is_random:
        return
    surprising = all(s.horizon.conditional_cost_volatility is not None for s in run.listed)
    yield _risk_table(run, surprising)
    if run.baseline.revaluation:
        yield _interest_table(run)
    if surprising and len(run.listed) > 1:
        yield _against_cost(
            run,
            "cost-surprise",
            "Cost against the yearly surprise",
            "Yearly surprise in charges",
            lambda s: (
                s.horizon.conditional_cost_volatility or 0.0,
                s.horizon.conditional_cost_volatility_se or 0.0,
            ),
        )


def _cost_alone(run: Run) -> Chart:
    costs = Trace(COST, [cost_of(s) for s in run.drawn])
    figures = "; ".join(f"{s.name}, {amount(cost_of(s), run.money)}" for s in run.drawn)
    plot = Bars(Column("Strategy"), [s.name for s in run.drawn], Column(COST, run.money), [costs])
    return Chart("cost", COST, f"{COST}: {figures}.", [plot])


def _cost_and_risk(run: Run) -> Chart:
    return _against_cost(
        run,
        "cost-risk",
        "Cost against risk",
        f"Cost-at-risk at {run.level} in {run.last_year}",
        lambda s: (risk_of(s), s.debt_charges.cost_at_risk_se[-1]),
    )


def _against_cost(
    run: Run, name: str, title: str, risk: str, of: Callable[[StrategyResult], tuple[float, float]]
) -> Chart:
    groups = [
        Points(
            s.name,
            [of(s)[0]],
            [cost_of(s)],
            run.colour(s),
            [run.margin * of(s)[1]],
            [run.margin * s.horizon.mean_yearly_charges_se],
        )
        for s in run.drawn
    ]
    drawn = {s.name for s in run.drawn}
    if rest := [s for s in run.listed if s.name not in drawn]:
        others = counted(len(rest), "other strategy", "other strategies")
        groups.append(Points(others, [of(s)[0] for s in rest], [cost_of(s) for s in rest], None))
    figures = "; ".join(
        f"{s.name}, {amount(cost_of(s), run.money)} and {amount(of(s)[0], run.money)}"
        for s in run.drawn
    )
    return Chart(
        name,
        title,
        f"{COST} against {risk[0].lower()}{risk[1:]}: {figures}.",
        [Scatter(Column(risk, run.money), Column(COST, run.money), groups)],
        HOW_TO_READ,
    )


def _columns(run: Run, heading: str) -> list[Column]:
    return with_error(heading, run.money)[: 1 + run.is_random]


def _cells(run: Run, value: Cell, error: Cell) -> list[Cell]:
    return [value, error][: 1 + run.is_random]


def _cost_table(run: Run) -> Table:
    costs, several = cost_ranking(run), len(run.listed) > 1

    def against(s: StrategyResult) -> list[Cell]:
        if s is run.baseline:
            return [*_cells(run, None, None), "baseline"]
        if s.name in unranked(run.result):
            gap = s.horizon.difference_from_baseline, s.horizon.difference_from_baseline_se
            return [*_cells(run, *gap), "not comparable"]
        own = costs.find(s.name)
        verdict = "dearer" if own.value > 0 else "cheaper"
        if not costs.differ(own, costs.find(run.baseline.name)):
            verdict = "not clear" if own.error > 1e-9 * run.size else "the same"
        return [*_cells(run, own.value, own.error), verdict]

    return Table(
        "Cost over the whole period",
        [
            Column("Strategy"),
            *_columns(run, COST),
            *[*_columns(run, "Against the baseline"), Column("Verdict")] * several,
            Column("Average cost", percent(2, "of debt")),
        ],
        [
            [
                s.name,
                *_cells(run, cost_of(s), s.horizon.mean_yearly_charges_se),
                *against(s) * several,
                s.horizon.average_cost,
            ]
            for s in run.listed
        ],
        "Each estimate is followed by its Monte Carlo standard error." * run.is_random
        + " A gap is often known better than either cost, since the strategies share their paths."
        * (run.is_random and several),
        most_on_page=15,
    )


def _parts_of_cost(run: Run) -> Table:
    rows = {s.name: s.horizon.model_dump(exclude_none=True) for s in run.listed}
    for row in rows.values():  # a strategy with no parts pays interest alone
        for ending in ("", "_se"):
            row.setdefault(f"mean_yearly_interest{ending}", row[f"mean_yearly_charges{ending}"])
    given = [part for part in _PARTS if any(part in row for row in rows.values())]
    return Table(
        "What the mean yearly charges are made of",
        [Column("Strategy"), *(c for part in given for c in _columns(run, _PARTS[part]))],
        [
            [name, *(c for p in given for c in _cells(run, row.get(p), row.get(f"{p}_se")))]
            for name, row in rows.items()
        ],
        most_on_page=run.few,
    )


def _gap_columns(run: Run) -> list[Column]:
    return with_error("Against the baseline", run.money) if run.result.gaps else []


def _gap_cells(run: Run, figure: RankedFigure, s: StrategyResult) -> list[Cell]:
    if (gaps := run.result.gaps_in(figure).get(run.baseline.name)) is None:
        return []
    return [None, None] if s is run.baseline else [gaps.gap[s.name], gaps.gap_se[s.name]]


def _interest_table(run: Run) -> Table:
    return Table(
        f"Risk: interest alone in {run.last_year}",
        [
            Column("Strategy"),
            Column("Mean", run.money),
            *with_error(f"Interest at risk at {run.level}", run.money),
            *_gap_columns(run),
            Column("Tail mean", run.money),
        ],
        [
            [
                *(s.name, own.mean[-1], own.cost_at_risk[-1], own.cost_at_risk_se[-1]),
                *_gap_cells(run, "interest_at_risk", s),
                own.tail_cost_at_risk[-1],
            ]
            for s in run.listed
            if (own := s.interest)
        ],
        "This leaves out the revaluation of foreign debt, which the charges above include.",
        most_on_page=15,
    )


def _risk_table(run: Run, surprising: bool) -> Table:
    with_gdp = run.baseline.debt_charges_to_gdp is not None
    return Table(
        f"Risk: charges in {run.last_year}",
        [
            Column("Strategy"),
            Column("Mean", run.money),
            *with_error(f"Cost-at-risk at {run.level}", run.money),
            *_gap_columns(run),
            *[Column("Cost-at-risk", percent(2, "of GDP"))] * with_gdp,
            Column("Tail mean", run.money),
            *with_error("Yearly surprise, all years", run.money) * surprising,
        ],
        [
            [
                s.name,
                s.debt_charges.mean[-1],
                risk_of(s),
                s.debt_charges.cost_at_risk_se[-1],
                *_gap_cells(run, "cost_at_risk", s),
                *([s.debt_charges_to_gdp.cost_at_risk[-1]] if s.debt_charges_to_gdp else []),
                s.debt_charges.tail_cost_at_risk[-1],
                *[s.horizon.conditional_cost_volatility] * surprising,
                *[s.horizon.conditional_cost_volatility_se] * surprising,
            ]
            for s in run.listed
        ],
        f"Charges exceed the cost-at-risk with a chance of {run.tail}. The tail mean is their mean "
        "when they do.",
        most_on_page=15,
    )
