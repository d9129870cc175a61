"""The files that the fit commands read, each with the flags that describe it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument

from debtsim.cli import fit_flags, flags
from debtsim.cli.flag_groups import Group, given
from debtsim.cli.flags import option
from debtsim.estimators.data import Series
from debtsim.readers.curves.data import read_curve_data
from debtsim.readers.documents import read_document
from debtsim.readers.options import ReadOptions
from debtsim.readers.series.baskets import read_basket
from debtsim.readers.series.futures import has_maturities, read_futures
from debtsim.readers.series.reader import read_series
from debtsim.readers.source import Source
from debtsim.simulator.errors import InputError

Column = Annotated[str | None, option("The column, if several hold figures.", "NAME")]
Expiries = Annotated[
    Path | None, option("A calendar of last trading days, if the file has no maturities.")
]
First = Annotated[
    str | None, flags.reading("With no dates, the first row's month or quarter.", metavar="PERIOD")
]
Unit = Annotated[
    Literal["one", "thousand", "million", "billion", "percent_of_gdp", "fraction_of_gdp"] | None,
    option("one, thousand, million, billion, percent_of_gdp or fraction_of_gdp.", "UNIT"),
]
Per = Annotated[
    Literal["period", "year"] | None,
    option("Whether an amount is its own month's or quarter's, or at an annual rate."),
]


class Files:
    """The `fields` of a request that are read from files, and what the readers have to say."""

    def __init__(self, main: Path, options: ReadOptions, first: str | None = None) -> None:
        self.main, self.options, self.first, self.notes = main, options, first, list[str]()
        self.fields: dict[str, Any] = {}

    def series(self, path: Path | None, column: str | None, flag: str = "") -> Series | None:
        """`flag` names a further series. Given its column alone, it is in the main file."""

        if path is None and column is None:
            return None
        source = Source.from_path(path or self.main)
        first = self.first if path in (None, self.main) else None
        try:
            series, notes = read_series(source, self.options, column, first)
        except InputError as error:
            where, text = error.problems[0]
            own = f"--{flag}-column" if flag else "--column"
            raise InputError(where, text.replace("--column", own)) from None
        self.notes += [note for note in notes if note not in self.notes]
        return series


def earlier_fit(path: Path | None, kind: str) -> dict[str, Any] | None:

    if path is None:
        return None
    result = read_document(Source.from_path(path))
    if result.get("kind") != kind:
        raise InputError(str(path), f"expected what `debtsim fit {kind} --json` prints")
    if result.get("model") is None:
        raise InputError(str(path), "it has no model, being monthly or having an indicator")
    return result


def series(about: str) -> Callable[..., Files]:
    def read(
        file: Annotated[Path, Argument(help=about)],
        options: flags.TableOptions,
        column: Column = None,
        first: First = None,
    ) -> Files:
        files = Files(file, options, first)
        files.fields["series"] = files.series(file, column)
        return files

    return read


def flows(
    file: Annotated[Path, Argument(help="The surplus (+) or deficit (-), by date.")],
    options: flags.TableOptions,
    column: Column = None,
    unit: Unit = None,
    per: Per = None,
    interest: Annotated[Path | None, option("Interest paid, to add back.")] = None,
    interest_column: Column = None,
    interest_unit: Unit = None,
    interest_per: Per = None,
    gdp: Annotated[Path | None, option("Nominal GDP.")] = None,
    gdp_column: Column = None,
    gdp_unit: Unit = None,
    gdp_per: Per = None,
    first: First = None,
) -> Files:
    files = Files(file, options, first)
    balance = files.fields["balance"] = given(series=files.series(file, column), unit=unit, per=per)
    for flag, path, heading, stated in [
        ("interest", interest, interest_column, given(unit=interest_unit, per=interest_per)),
        ("gdp", gdp, gdp_column, given(unit=gdp_unit, per=gdp_per)),
    ]:
        if (found := files.series(path, heading, flag)) is not None:
            # Another column of the same file is measured in the same way, unless a flag says not.
            usual = balance if path in (None, file) else {}
            files.fields[flag] = usual | stated | {"series": found}
        elif stated:
            raise InputError(f"--{flag}", f"required by --{flag}-unit and --{flag}-per")
    return files


def curves(
    file: Annotated[Path, Argument(help="A row for each date, a column for each tenor.")],
    options: flags.CurveOptions,
    curve_type: fit_flags.CurveType = None,
    compounding: fit_flags.Compounding = None,
) -> Files:
    source = Source.from_path(file)
    files = Files(file, replace(options, sheet=None, rate_unit=None, tenor_unit=None))
    files.fields["curves"], files.notes = read_curve_data(source, options, curve_type, compounding)
    return files


def curves_and_macro(
    files: Annotated[Files, Group(curves)],
    macro: Annotated[
        list[str] | None,
        option("A series that moves the factors. May be repeated.", "FILE[:COLUMN]"),
    ] = None,
    macro_growth: Annotated[
        list[str] | None, option("Likewise, by its growth on a year earlier.", "FILE[:COLUMN]")
    ] = None,
    break_prior: Annotated[
        str | None, option("Beta prior of a month's chance of a break. By default 1,24.")
    ] = None,
) -> Files:
    variables: dict[str, Any] = {}
    for flag, transform, texts in [
        ("--macro", "none", macro),
        ("--macro-growth", "growth", macro_growth),
    ]:
        for text in texts or []:
            path, column = _file_and_column(text)
            if (name := column or path.stem) in variables:
                raise InputError(flag, f"{name!r} is given twice")
            try:
                variables[name] = {"series": files.series(path, column), "transform": transform}
            except InputError as error:
                where, message = error.problems[0]
                raise InputError(
                    where, message.replace("--column", f"{flag} FILE:COLUMN")
                ) from None
    prior = None if break_prior is None else break_prior.split(",")
    files.fields |= {"macro": variables, "break_prior": prior}
    return files


def _file_and_column(text: str) -> tuple[Path, str | None]:
    """A file's name may hold a colon of its own."""
    file, colon, column = text.rpartition(":")
    return (Path(text), None) if not colon or Path(text).exists() else (Path(file), column)


def futures(
    file: Annotated[Path, Argument(help="A row for each date, a column for each nearby contract.")],
    options: flags.TableOptions,
    expiries: Expiries = None,
) -> Files:
    files, calendar = Files(file, options), None if expiries is None else Source.from_path(expiries)
    files.fields["futures"], files.notes = read_futures(Source.from_path(file), options, calendar)
    return files


def futures_and_portfolios(
    files: Annotated[Files, Group(futures)],
    portfolio: Annotated[
        list[str] | None,
        option(
            "For value-at-risk, as 1=1,8=-1. Contract 1 is the first to expire after the month. "
            "It may be repeated.",
            "N=WEIGHT,...",
        ),
    ] = None,
) -> Files:
    files.fields["portfolios"] = {text: _weights(text) for text in portfolio or []}
    return files


def _weights(text: str) -> dict[int, float]:
    try:
        pairs = [(int(n), float(weight)) for n, weight in (x.split("=") for x in text.split(","))]
    except ValueError:
        expected = "expected contracts and their weights, as 1=1,8=-0.5"
        raise InputError("--portfolio", f"{expected}, got {text[:60]!r}") from None
    if len(weights := dict(pairs)) < len(pairs):
        raise InputError("--portfolio", f"{text[:60]!r} has a contract twice")
    return weights


def futures_or_curves(
    file: Annotated[
        Path, Argument(help="Futures with their maturities or --expiries; or yield curves.")
    ],
    options: flags.CurveOptions,
    expiries: Expiries = None,
    curve_type: fit_flags.CurveType = None,
    compounding: fit_flags.Compounding = None,
) -> Files:
    files, source = Files(file, options), Source.from_path(file)
    calendar = None if expiries is None else Source.from_path(expiries)
    if calendar or has_maturities(source, options):
        files.fields["futures"], files.notes = read_futures(source, options, calendar)
        return files
    try:
        read = read_curve_data(source, options, curve_type, compounding)
    except InputError as error:
        where, text = error.problems[0]
        raise InputError(where, f"{text}; or if these are futures, give --expiries") from None
    files.fields["curves"], files.notes = read
    return files


def basket(
    file: Annotated[
        Path, Argument(help="The World Bank's monthly workbook, or a table of prices.")
    ],
    options: flags.TableOptions,
    column: Annotated[
        str | None, option("The published index. In the workbook, by default Total.", "NAME")
    ] = None,
    weights: Annotated[Path | None, option("A table of the components' names and weights.")] = None,
    base: Annotated[
        str | None,
        option(
            "When the weights hold, by default the first month; none weights the prices as they "
            "stand.",
            "PERIOD",
        ),
    ] = None,
) -> Files:
    files, source = Files(file, options), Source.from_path(file)
    stated = None if weights is None else Source.from_path(weights)
    files.fields["basket"], files.notes = read_basket(source, options, column, stated, base)
    return files
