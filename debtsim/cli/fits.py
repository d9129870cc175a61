"""`debtsim fit`. Its commands import what they need when run, so that `--help` is quick."""

import typer

from debtsim.cli.fit_commands.change_point import change_point
from debtsim.cli.fit_commands.cir import cir
from debtsim.cli.fit_commands.cycle import cycle
from debtsim.cli.fit_commands.discount_factor import discount_factor
from debtsim.cli.fit_commands.factors import factors
from debtsim.cli.fit_commands.fiscal import fiscal
from debtsim.cli.fit_commands.fx import fx
from debtsim.cli.fit_commands.index_forecast import index_forecast
from debtsim.cli.fit_commands.inflation import inflation
from debtsim.cli.fit_commands.nelson_siegel import nelson_siegel
from debtsim.cli.fit_commands.regime_affine import regime_affine
from debtsim.cli.fit_commands.regime_futures import regime_futures
from debtsim.cli.fit_commands.svensson_futures import svensson_futures

app = typer.Typer(help="Fit one part of the model to data.", no_args_is_help=True)

for _command in (
    cycle,
    cir,
    regime_affine,
    nelson_siegel,
    change_point,
    fiscal,
    inflation,
    fx,
    regime_futures,
    svensson_futures,
    factors,
    discount_factor,
    index_forecast,
):
    app.command(_command.__name__)(_command)
