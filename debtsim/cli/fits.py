"""The commands that fit models. They import what they need, so that `--help` is quick."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from debtsim import InputError
from debtsim.cli import fit_flags as fits
from debtsim.cli import flags
from debtsim.cli.fit_commands.change_point import change_point
from debtsim.cli.fit_commands.cir import cir
from debtsim.cli.fit_commands.discount_factor import discount_factor
from debtsim.cli.fit_commands.factors import factors
from debtsim.cli.fit_commands.index_forecast import index_forecast
from debtsim.cli.fit_commands.nelson_siegel import nelson_siegel
from debtsim.cli.fit_commands.regime_affine import regime_affine
from debtsim.cli.fit_commands.regime_futures import regime_futures
from debtsim.cli.fit_commands.svensson_futures import svensson_futures
from debtsim.cli.fit_steps import Files, earlier_fit, fit_and_print, given, print_fit, run_fit
from debtsim.cli.flag_groups import with_groups

app = typer.Typer(help="Fit one part of the model to data.", no_args_is_help=True)


@app.command()
@with_groups
def cycle(
    file: fits.SeriesFile,
    column: fits.Column = None,
    start: fits.From = None,
    end: fits.To = None,
    measure: Annotated[
        Literal["nominal", "real"] | None, typer.Option(help="What the output is, for the model.")
    ] = None,
    regimes: Annotated[int, typer.Option(help="2 or 3.")] = 2,
    lags: Annotated[int | None, typer.Option(help="0 to 4. By default chosen by AIC.")] = None,
    outliers: fits.Outliers = None,
    exclude: fits.Exclude = None,
    peak: Annotated[
        Literal["best", "recessions"],
        typer.Option(help="The highest peak, or the highest that looks like recessions."),
    ] = "best",
    recessions: Annotated[
        Path | None, typer.Option(help="Known recessions, as 1 or 0, to compare with.")
    ] = None,
    recessions_column: fits.Column = None,
    indicator: Annotated[
        Path | None, typer.Option(help="A series that moves the odds of changing regime.")
    ] = None,
    indicator_column: fits.Column = None,
    step: Annotated[Literal["quarter", "month"], typer.Option(help="The model's.")] = "quarter",
    starts: fits.Starts = None,
    seed: fits.Seed = None,
    as_json: flags.Json = False,
    report: flags.Report = None,
    transform: fits.Transform = None,
    first: fits.First = None,
    *,
    options: flags.TableOptions,
) -> None:
    """Fit Hamilton's business cycle to output."""
    files = Files(file, options, first)
    fit_and_print(
        files.notes,
        as_json,
        report,
        kind="cycle",
        series=files.series(file, column),
        recessions=files.series(recessions, recessions_column, "recessions"),
        indicator=files.series(indicator, indicator_column, "indicator"),
        start=start,
        end=end,
        transform=transform,
        measure=measure,
        regimes=regimes,
        lags=lags,
        outliers=outliers,
        exclude=exclude,
        peak=peak,
        step=step,
        starts=starts,
        seed=seed,
    )


for _command in (cir, regime_affine, nelson_siegel, change_point):
    app.command(_command.__name__)(_command)


@app.command()
@with_groups
def fiscal(
    file: Annotated[Path, typer.Argument(help="The surplus (+) or deficit (-), by date.")],
    column: fits.Column = None,
    unit: fits.Unit = None,
    per: fits.Per = None,
    interest: Annotated[Path | None, typer.Option(help="Interest paid, to add back.")] = None,
    interest_column: fits.Column = None,
    interest_unit: fits.Unit = None,
    interest_per: fits.Per = None,
    gdp: Annotated[Path | None, typer.Option(help="Nominal GDP.")] = None,
    gdp_column: fits.Column = None,
    gdp_unit: fits.Unit = None,
    gdp_per: fits.Per = None,
    basis: Annotated[
        Literal["primary", "overall"] | None,
        typer.Option(help="With no interest: whether the balance is before it or after."),
    ] = None,
    timing_noise: Annotated[
        bool, typer.Option("--timing-noise", help="Allow for jumps that do not last, as in cash.")
    ] = False,
    start: fits.From = None,
    end: fits.To = None,
    cycle: fits.Cycle = None,
    seasonality: fits.Seasonality = None,
    outliers: fits.Outliers = None,
    exclude: fits.Exclude = None,
    as_json: flags.Json = False,
    report: flags.Report = None,
    first: fits.First = None,
    *,
    options: flags.TableOptions,
) -> None:
    """Fit the primary balance, as a share of GDP."""
    files = Files(file, options, first)
    balance = given(series=files.series(file, column), unit=unit, per=per)

    def flow(flag: str, path: Path | None, column: str | None, **stated: Any) -> Any:
        if (series := files.series(path, column, flag)) is None:
            if given(**stated):
                raise InputError(f"--{flag}", f"required by --{flag}-unit and --{flag}-per")
            return None
        # Another column of the same file is measured in the same way, unless a flag says not.
        return (balance if path in (None, file) else {}) | given(series=series, **stated)

    fit_and_print(
        files.notes,
        as_json,
        report,
        kind="fiscal",
        balance=balance,
        interest=flow("interest", interest, interest_column, unit=interest_unit, per=interest_per),
        gdp=flow("gdp", gdp, gdp_column, unit=gdp_unit, per=gdp_per),
        cycle=earlier_fit(cycle, "cycle"),
        basis=basis,
        timing_noise=timing_noise,
        start=start,
        end=end,
        seasonality=seasonality,
        outliers=outliers,
        exclude=exclude,
    )


@app.command()
@with_groups
def inflation(
    file: fits.SeriesFile,
    column: fits.Column = None,
    real: Annotated[
        Path | None, typer.Option(help="Real GDP, to get the deflator from a FILE of nominal GDP.")
    ] = None,
    real_column: fits.Column = None,
    start: fits.From = None,
    end: fits.To = None,
    cycle: fits.Cycle = None,
    seasonality: fits.Seasonality = None,
    outliers: fits.Outliers = None,
    exclude: fits.Exclude = None,
    as_json: flags.Json = False,
    report: flags.Report = None,
    transform: fits.Transform = None,
    first: fits.First = None,
    *,
    options: flags.TableOptions,
) -> None:
    """Fit inflation to a price index."""
    files = Files(file, options, first)
    fit_and_print(
        files.notes,
        as_json,
        report,
        kind="inflation",
        series=files.series(file, column),
        real=files.series(real, real_column, "real"),
        cycle=earlier_fit(cycle, "cycle"),
        start=start,
        end=end,
        transform=transform,
        seasonality=seasonality,
        outliers=outliers,
        exclude=exclude,
    )


@app.command()
@with_groups
def fx(
    file: Annotated[Path, typer.Argument(help="Home currency for one foreign unit, by date.")],
    column: fits.Column = None,
    invert: Annotated[
        bool, typer.Option("--invert", help="FILE has foreign currency for one home unit.")
    ] = False,
    sampling: Annotated[
        Literal["end", "average"] | None,
        typer.Option(help="Whether a month's or quarter's figure is its last or its mean."),
    ] = None,
    drift: Annotated[
        Literal["parity", "sample"],
        typer.Option(help="The model's: interest parity, or history's."),
    ] = "parity",
    short_rate: Annotated[
        Path | None, typer.Option(help="The home short rate, for its correlation.")
    ] = None,
    short_rate_column: fits.Column = None,
    start: fits.From = None,
    end: fits.To = None,
    cycle: fits.Cycle = None,
    exclude: fits.Exclude = None,
    as_json: flags.Json = False,
    report: flags.Report = None,
    first: fits.First = None,
    *,
    options: flags.TableOptions,
) -> None:
    """Fit an exchange rate."""
    files = Files(file, options, first)
    fit_and_print(
        files.notes,
        as_json,
        report,
        kind="fx",
        series=files.series(file, column),
        short_rate=files.series(short_rate, short_rate_column, "short-rate"),
        cycle=earlier_fit(cycle, "cycle"),
        invert=invert,
        sampling=sampling,
        drift=drift,
        start=start,
        end=end,
        exclude=exclude,
    )


def calibrate(
    file: Annotated[Path, typer.Argument(help="A YAML file that names the data files.")],
    data: Annotated[
        Path | None, typer.Option(help="The folder that they are in. By default the file's own.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option(help="Write the model block here, as YAML.")
    ] = None,
    as_json: flags.Json = False,
    report: flags.Report = None,
) -> None:
    """Fit the whole model, and compare it with history."""
    from debtsim.fitting import read_calibration
    from debtsim.formats.calibration import model_yaml

    if output is not None and output.resolve() == file.resolve():
        raise InputError("--output", "this is the calibration file itself; name another")
    result = run_fit(*read_calibration(file, data))
    assert result.model is not None
    block = model_yaml(result.model)
    if output is None:
        return print_fit(result, as_json, block.rstrip(), report=report)
    try:
        output.write_text(block, encoding="utf-8")
    except OSError as failure:
        raise InputError(str(output), f"cannot be written: {failure.strerror}") from None
    print_fit(result, as_json, report=report)


for _command in (
    regime_futures,
    svensson_futures,
    factors,
    discount_factor,
    index_forecast,
):
    app.command(_command.__name__)(_command)
