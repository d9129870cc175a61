"""`debtsim fit fiscal`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from debtsim.cli import fit_flags as fits
from debtsim.cli import flags
from debtsim.cli.fit_steps import Files, earlier_fit, fit_and_print, given
from debtsim.cli.flag_groups import with_groups
from debtsim.simulator.errors import InputError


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
