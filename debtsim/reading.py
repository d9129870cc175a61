"""Reading a request, and the files that go into it."""

import os
import warnings
from pathlib import Path
from typing import Any

from debtsim.readers.column_mapping import ColumnMapping
from debtsim.readers.documents import read_document
from debtsim.readers.options import DateOrder, DecimalMark, RateUnit, ReadOptions, TenorUnit
from debtsim.readers.portfolios.mapping import read_mapping
from debtsim.readers.portfolios.own_holdings import OwnShare
from debtsim.readers.portfolios.unrated_bills import BillRate, with_bill_rates
from debtsim.readers.source import Source
from debtsim.readers.spellings import respelt
from debtsim.simulator import limits
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import SimulationRequest, validate
from debtsim.simulator.request.curves import Compounding, RateType
from debtsim.simulator.request.fields import Block, Currency, Date, Unit

PathLike = str | os.PathLike[str]


def load_request(
    path: PathLike,
    *,
    portfolio: PathLike | None = None,
    curve: PathLike | None = None,
    scenarios: PathLike | None = None,
    curve_type: RateType | None = None,
    compounding: Compounding | None = None,
    paths: int | None = None,
    precision: float | None = None,
    seed: int | None = None,
    **options: Any,
) -> SimulationRequest:
    """Reads a JSON or YAML request, as `debtsim run` does.

    `portfolio` replaces its portfolio and `as_of`, `curve` its `today`, and `scenarios` its model.
    `paths` or `precision` says how many paths to take, and `seed` replaces its seed. The other
    arguments are the command's flags for reading files, such as `unit` or `date_order`. `mapping`
    is a path or a dict. What the readers have to say is raised as a `UserWarning`.
    """
    if paths is not None and precision is not None:
        raise InputError("precision", "it takes the place of paths; give one or the other")
    files, given = (path, portfolio, curve, scenarios), read_options(**options)
    request, notes = read_request(*files, curve_type, compounding, given, paths, seed)
    if precision is not None:
        request = validate(SimulationRequest, dict(request) | {"precision": precision})
    warn(notes)
    return request


class _Options(Block):
    as_of: Date | None = None
    currency: Currency | None = None
    unit: Unit | None = None
    rate_unit: RateUnit | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    encoding: str | None = None
    tenor_unit: TenorUnit | None = None
    bill_rate: BillRate | None = None
    own_holdings: OwnShare | None = None
    mapping: ColumnMapping | None = None


def read_options(**options: Any) -> ReadOptions:
    mapping = options.get("mapping")
    if isinstance(mapping, str) and mapping.lstrip().startswith("{"):
        options["mapping"] = read_mapping(Source("--mapping", mapping.encode(errors="replace")))
    elif isinstance(mapping, str | os.PathLike):
        options["mapping"] = read_mapping(Source.from_path(mapping), options.get("encoding"))
    return ReadOptions(**dict(validate(_Options, options)))


def write_mapping(source: Source, options: ReadOptions, path: Path) -> dict[str, Any]:
    """Saves the mapping that is given, or else a suggested one. It never overwrites a file."""
    from debtsim.readers.portfolios.mapping_guess import guess_mapping, mapping_yaml

    given = options.mapping and options.mapping.model_dump(exclude_defaults=True)
    if (mapping := given or guess_mapping(source, options)) is None:
        raise InputError(source.name, "found no table with amounts and maturities to map")
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(mapping_yaml(mapping))
    except OSError as failure:
        raise InputError(str(path), f"cannot be written: {failure.strerror}") from None
    return mapping


def read_request(
    path: PathLike,
    portfolio: PathLike | None,
    curve: PathLike | None,
    scenarios: PathLike | None,
    curve_type: RateType | None,
    compounding: Compounding | None,
    options: ReadOptions,
    paths: int | None,
    seed: int | None,
) -> tuple[SimulationRequest, list[str]]:
    """The request with its files put in, and the readers' warnings."""
    options.check_portfolio(portfolio)
    if curve is None and scenarios is None and (curve_type or compounding):
        raise InputError("--curve", "required: --curve-type and --compounding describe that file")
    notes: list[str] = []
    document = read_document(Source.from_path(path), options.encoding, notes)
    document = respelt(document, SimulationRequest, options)
    document |= {} if paths is None else {"paths": paths, "precision": None}
    document |= {} if seed is None else {"seed": seed}
    if portfolio is not None or curve is not None:  # the readers are slow to import
        from debtsim.readers.requests import with_curve, with_portfolio
    if portfolio is None and "strategies" in document and not {"portfolio", "as_of"} & {*document}:
        raise InputError("--portfolio", "required, since the request has no portfolio of its own")
    if portfolio is not None:
        document, more = with_portfolio(document, Source.from_path(portfolio), options)
        notes += more
    if scenarios is not None:
        from debtsim.readers.scenarios.reader import read_scenarios
        from debtsim.readers.scenarios.requests import with_scenarios

        source = Source.from_path(scenarios, limits.SCENARIO_BYTES)
        file, read = read_scenarios(source, options, curve_type, compounding)
        document, more = with_scenarios(document, file, paths)
        notes += read + more + ["--curve: not used, since the scenarios have curves"] * bool(curve)
    elif curve is not None:
        document, more = with_curve(
            document, Source.from_path(curve), options, curve_type, compounding
        )
        notes += more
    if portfolio is not None:
        document, more = with_bill_rates(document)
        notes += more
    return validate(SimulationRequest, document), notes


def warn(notes: list[str]) -> None:
    """Passes the readers' notes to whoever called a `load_` function."""
    for note in notes:
        warnings.warn(note, stacklevel=3)
