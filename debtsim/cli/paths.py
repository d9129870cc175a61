"""Writing paths out: the economy's as a scenario file, and those behind a simulation."""

import json
from pathlib import Path
from typing import Annotated

from debtsim.cli.console import tell
from debtsim.cli.flags import option
from debtsim.cli.request_flags import Given, Request
from debtsim.simulator.errors import InputError


def scenarios(
    given: Request,
    output: Annotated[Path, option("FILE.csv, FILE.parquet or FILE.xlsx.", "FILE")],
    tenors: Annotated[
        str | None, option("By default ten usual ones, and all that it prices.", "3M,2Y,10Y")
    ] = None,
) -> None:
    """Write the economy's paths, as a file that --scenarios reads."""
    from debtsim.reports.table_files import write_table
    from debtsim.simulator.scenario_tables import ScenarioTables

    if given.report:
        raise InputError("--report", "scenarios have none; for a workbook give --output FILE.xlsx")
    given.check_output(output, "csv", "parquet", "xlsx")
    tables = ScenarioTables(given.request, tenors.split(",") if tenors else [])
    write_table(output, tables)
    request = tables.request
    found = {"file": str(output), "paths": request.paths, "dates": tables.dates}
    found |= {"seed": request.seed, "columns": tables.columns}
    if given.as_json:
        print(json.dumps(found))
    else:
        for name, value in (found | {"columns": ", ".join(tables.columns)}).items():
            print(f"{name.capitalize():9}{value}")
    tell("warning", given.notes)
    if any(x.kind not in request.model.own_shocks for x in request.shocks):
        tell("warning", ["shocks: they are not in the file, since a run on it lays them on"])
    if request.model.stress or request.model.commodities:
        again = f"a run on it draws them again, and the same ones with --seed {request.seed}"
        tell("warning", [f"model: stress and commodities are not in the file; {again}"])


def answer_with_paths(given: Given, path: Path) -> None:
    """A file that cannot be written, or would be too large, is refused before the work."""
    from debtsim.reports.table_files import write_table
    from debtsim.simulator.path_tables import PathTables

    given.check_output(path, "csv", "parquet")
    given = given._replace(request=given.request.seeded())
    tables = None if given.request.precision else PathTables(given.request)
    result = given.answer("simulation")
    write_table(path, tables or PathTables(given.request, result))
    tell("saved", [str(path)])
