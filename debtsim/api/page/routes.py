"""The page's own routes, which are no part of the public interface."""

from fastapi import Depends, FastAPI

from debtsim.api.access import authorise
from debtsim.api.page import charts, data, files


def install(app: FastAPI) -> None:
    guard = [Depends(authorise)]
    for router in (data.router, charts.router):
        app.include_router(router, prefix="/page", dependencies=guard, include_in_schema=False)
    app.include_router(files.router, include_in_schema=False)
