"""What a report says of a request: its strategies, and its model."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from pydantic import BaseModel

from debtsim.reports.document import COUNT, PLAIN, RATE, SHARE, Cell, Column, Part, Table
from debtsim.reports.kinds.commodities import hedge_words
from debtsim.reports.tables import Entry, table_of
from debtsim.reports.wording import counted, heading
from debtsim.simulator.request import SimulationRequest
from debtsim.simulator.request.debt import Strategy

RULES = {
    "issuance_shares": "The weights are shares of gross issuance.",
    "stock_shares": "The weights are the shares of the stock that the debt tends to.",
    "auction_sizes": "Auctions have set sizes, and the weights share out the rest.",
}
FRACTIONS = "As a request takes them. Rates and shares are fractions: 0.01 is 1%."
_TOLD = {"name", "rule", "weights", "amounts", "debt_growth", "cash_buffer", "operations", "tilts"}
_TOLD |= {"hedges"}
_SIGNALS = {
    "slope": "the curve's slope",
    "level": "the ten-year rate",
    "recession": "the probability of recession",
    "deficit": "the deficit",
    "deficit_to_gdp": "the deficit over GDP",
}
_MOST_IN_A_LIST = 12


def request_parts(request: SimulationRequest | None, names: Sequence[str]) -> list[Part]:
    """The named strategies, the instruments' terms and the models."""
    if request is None:
        return []
    by_name = {strategy.name: strategy for strategy in request.strategies}
    strategies = [by_name[name] for name in names]
    rivals = [[name, in_brief(_stated(rival))] for name, rival in request.models.items()]
    columns = [Column("Model"), Column("Parameters that replace those above")]
    return [
        rules_table("Strategy", strategies, request),
        _weights(strategies, request),
        _instruments(request),
        model_table(request.model),
        Table("The rival models", columns, rivals),
    ]


def request_sheets(request: SimulationRequest | None) -> list[Table]:
    if request is None:
        return []
    weights = weights_sheet(request.strategies, request.horizon_years, "Strategies")
    return [weights, parameters_sheet("Model", request.model)]


def _instruments(request: SimulationRequest) -> Table:
    told = {"name", "kind", "tenor", "currency"}
    rows = (
        [Entry("Instrument", each.name), Entry("Terms", in_brief(terms))]
        for each in request.instruments
        if (terms := each.model_dump(exclude=told, exclude_defaults=True))
    )
    note = f"{FRACTIONS} Amounts are yearly, in the request's unit and the instrument's currency."
    return table_of("Spreads, limits and price impact", rows, note, most=100)


def _weights(strategies: Sequence[Strategy], request: SimulationRequest) -> Table:
    weights = {s.name: s.yearly_weights(request.horizon_years) for s in strategies}
    rows = (
        [
            Entry("Instrument", each.name),
            Entry("Terms", " ".join(filter(None, [each.tenor, each.currency, each.kind]))),
            *(Entry(name, own.get(each.name, [None])[0], SHARE) for name, own in weights.items()),
        ]
        for each in request.instruments
        if any(any(own.get(each.name, ())) for own in weights.values())
    )
    changing = any(strategy.weights_change for strategy in strategies)
    return table_of("Weights" + " in the first year" * changing, rows, most=100)


def rules_table(
    what: str, strategies: Sequence[Strategy], request: SimulationRequest | None
) -> Table:
    rows = ([Entry(what, s.name), Entry("Rule", _rule(s, request))] for s in strategies)
    return table_of(f"How each {what.lower()} borrows", rows, is_detail=True)


def _rule(strategy: Strategy, request: SimulationRequest | None) -> str:
    sentences = [RULES[strategy.rule]]
    if growth := strategy.debt_growth:
        sentences.append(f"That is for a debt that grows by {100 * growth:g}% a year.")
    if strategy.weights_change:
        sentences.append("They change from year to year.")
    if strategy.amounts and request:
        currencies = {each.name: each.currency or request.currency for each in request.instruments}
        unit = f" {request.unit}" * (request.unit != "one")
        sizes = (
            f"{name}, {currencies[name]} {PLAIN.text(yearly[0])}{unit}"
            for name, yearly in strategy.amounts.items()
        )
        sentences.append(f"At first, a year's auctions are: {'; '.join(sizes)}.")
    if strategy.cash_buffer:
        sentences.append("It holds a cash buffer.")
    if count := len(strategy.operations):
        sentences.append(f"It makes {counted(count, 'buyback or switch', 'buybacks or switches')}.")
    for tilt in strategy.tilts:
        shifts = {name: shift for name, shift in tilt.shifts.items() if shift}
        reach = "" if tilt.reach is None else f", counted up to {tilt.reach:g} either way"
        sentences += [
            f"They respond to {_SIGNALS[tilt.signal]}: its distance from {in_brief(tilt.around)}"
            f"{reach}, times these shifts, is added to them ({in_brief(shifts)})."
        ] * bool(shifts)
    hedges = strategy.hedges
    if request and any(map(request.hedges_of, request.strategies)):
        hedges = dict.fromkeys(request.model.commodities) | request.hedges_of(strategy)
    sentences += [hedge_words(name, hedge) for name, hedge in hedges.items()]
    if more := strategy.model_dump(exclude=_TOLD, exclude_defaults=True):
        sentences.append(f"It also has {in_brief(more)}.")
    return " ".join(sentences)


def weights_sheet(
    strategies: Sequence[Strategy], years: int, title: str, most: int = 40_000
) -> Table:
    rows: list[list[Cell]] = []
    note = "An instrument's last row holds for all later years."
    for i, strategy in enumerate(strategies):
        if len(rows) > most:
            note += f" These are the first {i:,} of {len(strategies):,} strategies."
            break
        lengths = [len(w) for w in strategy.weights.values() if isinstance(w, list)]
        stated = min(max([1, *lengths, *map(len, strategy.amounts.values())]), years)
        weights = strategy.yearly_weights(stated)
        for name in dict.fromkeys([*weights, *strategy.amounts]):
            sizes = strategy.amounts.get(name)
            for y in range(stated):
                weight = weights[name][y] if name in weights else None
                size = sizes[min(y, len(sizes) - 1)] if sizes else None
                rows.append([strategy.name, strategy.rule, name, y + 1, weight, size])
    columns = [*map(Column, ("Strategy", "Rule", "Instrument")), Column("From year", COUNT)]
    auctions = Column("Yearly auctions, in the request's unit and the instrument's currency")
    return Table(title, [*columns, Column("Weight", RATE), auctions], rows, note)


def model_table(model: BaseModel) -> Table:
    """A line for each block. The workbook has each parameter in a cell of its own."""
    rows = [[heading(name), in_brief(block)] for name, block in _stated(model).items()]
    return Table("The model's parameters", [Column("Part"), Column("Parameters")], rows, FRACTIONS)


def _stated(model: BaseModel) -> dict[str, Any]:
    """Without the covariances of the estimates or a file's figures, which only programs read."""

    def pruned(value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        return {k: pruned(x) for k, x in value.items() if k not in ("uncertainty", "figures")}

    return dict(pruned(model.model_dump(exclude_none=True)))


def in_brief(value: Any, inner: bool = False) -> str:
    if isinstance(value, dict):
        text = "; ".join(f"{name} {in_brief(each, True)}" for name, each in value.items())
        return f"({text})" if inner else text
    if isinstance(value, list):
        if len(value) > _MOST_IN_A_LIST or len(list(_leaves(value, ""))) > 3 * _MOST_IN_A_LIST:
            return f"[{counted(len(value), 'entry', 'entries')}]"
        return f"[{', '.join(in_brief(each, True) for each in value)}]"
    return f"{value:.5g}".replace("-", "−") if isinstance(value, float) else str(value)


def parameters_sheet(title: str, model: BaseModel, most: int = 20_000) -> Table:
    rows = list(_leaves(_stated(model), ""))
    cut = f" These are the first {most:,} of {len(rows):,}." * (len(rows) > most)
    return Table(title, [Column("Parameter"), Column("Value")], rows[:most], FRACTIONS + cut)


def _leaves(value: Any, path: str) -> Iterator[list[Cell]]:
    if isinstance(value, dict):
        for name, each in value.items():
            yield from _leaves(each, f"{path}.{name}" if path else name)
    elif isinstance(value, list):
        for i, each in enumerate(value):
            yield from _leaves(each, f"{path}[{i}]")
    else:
        yield [path, cell_of(value)]


def cell_of(value: Any) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if value is None or isinstance(value, int | float | date) else str(value)
