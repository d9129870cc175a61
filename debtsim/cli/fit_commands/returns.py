"""The files that `debtsim fit discount_factor` reads."""

from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument

from debtsim.cli import flags
from debtsim.cli.fit_commands.files import Expiries, Files
from debtsim.cli.flags import option
from debtsim.readers.series.futures import read_futures
from debtsim.readers.source import Source
from debtsim.simulator.errors import InputError


def _columns(text: str) -> Any:
    return option(f"{text} May be repeated.", "NAME")


def returns(
    file: Annotated[
        Path, Argument(help="Nearby futures, or a table of returns whose columns you name.")
    ],
    options: flags.TableOptions,
    expiries: Expiries = None,
    column: Annotated[list[str] | None, _columns("A column of returns.")] = None,
    excess_column: Annotated[list[str] | None, _columns("A column of excess returns.")] = None,
    unit: Annotated[
        Literal["percent", "fraction", "gross"] | None,
        option("Whether a return of 2% is written 2, 0.02 or 1.02."),
    ] = None,
    consumption: Annotated[
        list[Path] | None, option("Real consumption. Repeat it for each part.")
    ] = None,
    consumption_column: Annotated[list[str] | None, _columns("Its column, or a part's.")] = None,
    weights: Annotated[str | None, option("The parts' shares of spending.", "1,3")] = None,
    market: Annotated[
        Path | None, option("Fama and French's file, or any with Mkt-RF and RF in per cent.")
    ] = None,
    factors: Annotated[
        Path | None, option("The linear model's. By default the market's two.")
    ] = None,
    factors_column: Annotated[list[str] | None, _columns("A factor.")] = None,
) -> Files:
    files = Files(file, options)
    if column or excess_column:
        if expiries is not None:
            raise InputError("--expiries", "it is for futures, but columns of returns are named")
        priced = {"assets": _assets(files, column or [], excess_column or [], unit)}
    elif unit is not None:
        raise InputError("--unit", "it is for returns; name them with --column or --excess-column")
    else:
        priced = {"futures": _futures(files, expiries)}
    parts = _several(files, consumption or [], consumption_column or [], "consumption")
    files.fields = priced | {
        "consumption": parts,
        "weights": None if weights is None else _weights(weights, list(parts)),
        "market": None if market is None else _market(files, market),
        "factors": _several(files, [factors] if factors else [], factors_column or [], "factors"),
    }
    return files


def _futures(files: Files, expiries: Path | None) -> Any:

    source = Source.from_path(files.main)
    calendar = None if expiries is None else Source.from_path(expiries)
    try:
        futures, notes = read_futures(source, files.options, calendar)
    except InputError as error:
        if expiries is not None:
            raise
        where, text = error.problems[0]
        hint = "If it holds returns, name them with --column or --excess-column"
        raise InputError(where, f"{text}. {hint}") from None
    files.notes += notes
    return futures


def _assets(files: Files, plain: list[str], excess: list[str], unit: str | None) -> Any:
    if unit is None:
        raise InputError("--unit", "required with returns: percent, fraction or gross")
    if excess and unit == "gross":
        raise InputError("--unit", "an excess return is a percent or a fraction, not gross")
    names = plain + excess
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError("--column", f"{twice[0]!r} is named twice")
    return {
        name: {"returns": files.series(None, name), "unit": unit, "excess": name in excess}
        for name in names
    }


def _market(files: Files, path: Path) -> Any:
    excess, riskless = files.series(path, "Mkt-RF"), files.series(path, "RF")
    return {"excess_returns": excess, "riskless": riskless, "unit": "percent"}


def _several(files: Files, paths: list[Path], columns: list[str], flag: str) -> dict[str, Any]:
    """Some files, some columns of one file, or a column for each file."""
    if len(paths) > 1 and len(columns) not in (0, len(paths)):
        raise InputError(f"--{flag}-column", f"expected one for each of the {len(paths)} files")
    found: dict[str, Any] = {}
    for i in range(max(len(paths), len(columns))):
        path, column = paths[i % len(paths)] if paths else None, columns[i] if columns else None
        series = files.series(path, column, flag)
        assert series is not None
        name = column if column and len(paths) < 2 else series.name
        if name in found:
            raise InputError(f"--{flag}", f"{name!r} is given twice")
        found[name] = series
    return found


def _weights(text: str, names: list[str]) -> dict[str, float]:
    try:
        weights = dict(zip(names, map(float, text.split(",")), strict=True))
    except ValueError:
        weights = {}
    if not weights or not all(0 < weight < 1e15 for weight in weights.values()):
        raise InputError(
            "--weights",
            f"expected a number above zero for each of the {len(names)} parts of --consumption, "
            f"as 1,3; got {text[:40]!r}",
        )
    return weights
