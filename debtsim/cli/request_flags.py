"""The argument and flags of every command that takes a simulation request."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from debtsim.cli import flags
from debtsim.cli.reports import save_reports

if TYPE_CHECKING:
    from collections.abc import Iterable

    from rich.console import RenderableType

    from debtsim.simulator.request import SimulationRequest


class Given(NamedTuple):
    """The request with its files put in, and what is to be done with the result."""

    request: "SimulationRequest"
    notes: list[str]
    as_json: bool
    report: Any

    def answer(
        self,
        doing: str,
        work: Callable[..., Any],
        view: Callable[[Any], "Iterable[RenderableType]"],
    ) -> None:
        from debtsim.cli.console import progress_bar, show, tell

        with progress_bar(f"{doing} (the first run also compiles)") as progress:
            result = work(self.request, progress=progress)
        result.warnings[:0] = self.notes
        if self.as_json:
            print(result.model_dump_json())
        else:
            show(view(result))
        tell("warning", result.warnings)
        save_reports(self.report, result, self.request)


def _read(
    request: Annotated[Path, typer.Argument(help="A request in JSON or YAML.")],
    portfolio: Annotated[
        Path | None, typer.Option(help="A file that replaces the request's portfolio and as_of.")
    ] = None,
    curve: Annotated[
        Path | None, typer.Option(help="A file of yield curves that replaces its today curve.")
    ] = None,
    paths: Annotated[int | None, typer.Option(help="Replaces its number of paths.")] = None,
    seed: Annotated[int | None, typer.Option(help="Replaces its seed.")] = None,
    as_json: flags.Json = False,
    report: flags.Report = None,
    curve_type: flags.CurveType = None,
    compounding: flags.Compounding = None,
    as_of: flags.AsOf = None,
    currency: flags.Currency = None,
    unit: flags.Unit = None,
    bill_rate: flags.BillRate = None,
    mapping: flags.Mapping = None,
    rate_unit: flags.RateScale = None,
    date_order: flags.Order = None,
    decimal: flags.Decimal = None,
    tenor_unit: flags.Tenors = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
) -> Given:
    from debtsim.functions import read_options, read_request

    options = read_options(
        as_of=as_of,
        currency=currency,
        unit=unit,
        bill_rate=bill_rate,
        mapping=mapping,
        rate_unit=rate_unit,
        date_order=date_order,
        decimal=decimal,
        tenor_unit=tenor_unit,
        sheet=sheet,
        encoding=encoding,
    )
    overrides = {name: n for name, n in {"paths": paths, "seed": seed}.items() if n is not None}
    read = read_request(request, portfolio, curve, curve_type, compounding, options, overrides)
    return Given(*read, as_json, report)


def takes_request(command: Callable[..., None]) -> Callable[..., None]:
    """Typer reads a signature, so the command's first parameter is replaced by these flags."""
    first, *shared = inspect.signature(_read).parameters.values()
    _, *own = inspect.signature(command).parameters.values()

    @wraps(command)
    def with_flags(**given: Any) -> None:
        options = {parameter.name: given.pop(parameter.name) for parameter in own}
        command(_read(**given), **options)

    parameters = [first, *own, *shared]
    with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_flags
