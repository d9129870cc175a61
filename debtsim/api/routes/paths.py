"""The paths behind a simulation. They are drawn again, so nothing is stored for them."""

import json
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Query
from fastapi.responses import StreamingResponse

from debtsim.api.access import TheService
from debtsim.api.downloads import attachment
from debtsim.api.routes.results import NO_RESULT, Succeeded
from debtsim.reports.table_files import StreamedFormat, encoded
from debtsim.simulator import __version__
from debtsim.simulator.request import SimulationRequest, validate
from debtsim.simulator.result import SimulationResult
from debtsim.storage import results, runs
from debtsim.storage.errors import Conflict, NotFound

router = APIRouter(tags=["results"], responses=NO_RESULT)

_MEDIA_TYPES = {"csv": "text/csv", "parquet": "application/vnd.apache.parquet"}
_ROUNDING = 1e-8  # of a figure's largest value: processors differ in the last few digits


@router.get(
    "/runs/{id}/paths",
    response_class=StreamingResponse,
    responses={200: {"content": {media_type: {} for media_type in _MEDIA_TYPES.values()}}},
)
def save_paths(
    run: Succeeded,
    service: TheService,
    form: Annotated[StreamedFormat, Query(alias="format")] = "csv",
) -> StreamingResponse:
    """What `--save-paths` writes: a simulation's series, by strategy, path and year."""
    # numba is slow to import, and the API's process may not need it.
    from debtsim.analyses.simulation import Workload, simulate
    from debtsim.simulator.path_tables import PathTables

    if run.kind != "simulation":
        raise NotFound(f"run {run.id} is a {run.kind}; only a simulation has paths")
    with service.database.read() as connection:
        body, request = results.body(connection, run.id), runs.request(connection, run.id)
    stored = SimulationResult.model_validate_json(body)
    tables = PathTables(validate(SimulationRequest, json.loads(request)), stored)
    # Most releases change no figure, so the engine is judged by its figures and not its version.
    plain = tables.request.model_copy(update={"precision": None})
    if figure := _changed(stored, simulate(plain, workload=Workload(1))):
        raise Conflict(
            f"this engine, {__version__}, gives another {figure} than the one that made the run, "
            f"{stored.engine_version}, so its paths are not the result's; submit the request again"
        )
    headers = attachment(f"paths-{run.id}.{form}")
    return StreamingResponse(encoded(tables, form), headers=headers, media_type=_MEDIA_TYPES[form])


def _changed(stored: SimulationResult, again: SimulationResult) -> str | None:
    """The first of the stored figures that has another value now. Errors are not of one path."""
    now = again.tables()
    for name, table in stored.tables().items():
        if name in ("years", "gaps", "comparison") or name not in now:
            continue
        for column in table.columns.intersection(now[name].columns):
            old, new = table[column].to_numpy(float), now[name][column].to_numpy(float)
            near = _ROUNDING * max(np.nanmax(abs(old), initial=0.0), 1.0)
            if "_se" not in column and not (
                old.shape == new.shape and np.allclose(old, new, 0.0, near, equal_nan=True)
            ):
                return f"{name}.{column}"
    return None
