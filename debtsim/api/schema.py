"""The OpenAPI document: FastAPI's own, with the bodies that `debtsim.api.bodies` reads added."""

from collections.abc import Iterable
from typing import Any, get_args

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from debtsim.api.problems import ProblemDetails, documented
from debtsim.estimators.fits import KINDS
from debtsim.runs import registry
from debtsim.runs.batches import BatchRequest
from debtsim.runs.fit import Saving
from debtsim.runs.references import Reference
from debtsim.runs.saved import CONTENTS
from debtsim.simulator.request.curves import AnyCurve
from debtsim.workers.scheduler import ScheduleRequest


def _models(field: str) -> list[type[BaseModel]]:
    """The runs' request or result types, with unions spread out."""
    types = (getattr(kind.load(), field) for kind in registry.KINDS.values())
    return [model for each in types for model in get_args(each) or [each]]


RESULT_MODELS = _models("result_type")
_BODIES: list[type[BaseModel]] = [BatchRequest, ScheduleRequest, Reference, *CONTENTS.values()]
_BODIES += [*_models("request_type"), *RESULT_MODELS]
_BODY_PROBLEMS = documented({413: "The body is too large.", 415: "It is neither JSON nor YAML."})
# The fields that a reference to a saved input can stand for.
_REFERABLE = {
    "SimulationRequest": ["portfolio", "model"],
    "RivalModel": ["cycle", "curve", "fiscal", "inflation", "commodities", "stress"],
    "Model": ["cycle", "curve", "fiscal", "inflation", "currencies", "commodities", "stress"],
    "Commodity": ["prices"],
    "ForeignCurrency": ["exchange_rate"],
    **{kind.__name__: ["today"] for kind in get_args(AnyCurve) if "today" in kind.model_fields},
}
_POINTER = "#/components/schemas/{model}"


def _any_of(names: Iterable[str], *first: dict[str, Any]) -> dict[str, Any]:
    return {"anyOf": [*first, *({"$ref": _POINTER.format(model=name)} for name in names)]}


def _body_schemas() -> dict[str, Any]:
    _, found = models_json_schema(
        [(model, "validation") for model in _BODIES], ref_template=_POINTER
    )
    schemas: dict[str, Any] = found["$defs"]
    schemas["Reference"]["additionalProperties"] = True
    request = schemas["SimulationRequest"]
    request["required"].remove("as_of")  # a saved portfolio brings its own
    request["required"].remove("model")  # and saved scenarios take its place
    request["properties"]["scenarios"] = _any_of(["Reference"])
    places = [
        (schemas[name]["properties"], f) for name, fields in _REFERABLE.items() for f in fields
    ]
    for holder, field in [*places, (request["properties"]["strategies"], "items")]:
        holder[field] = _any_of(["Reference"], holder[field])
    for fit in KINDS.values():
        schemas[fit.__name__]["properties"] |= Saving.model_json_schema()["properties"]
    schemas["FitRequest"] = _any_of(fit.__name__ for fit in KINDS.values())
    for data in ("Series", "Curves", "Futures"):
        schemas[data] = _any_of(["Reference"], schemas[data])
    refit = {"properties": {"refit": _any_of(["FitRequest"])}, "required": ["refit"]}
    request["properties"]["model"]["anyOf"].append({"type": "object", "title": "Refit"} | refit)
    return schemas


def complete(app: FastAPI) -> dict[str, Any]:
    document = app.openapi()  # which FastAPI keeps, and serves
    schemas, bodies = document["components"]["schemas"], _body_schemas()
    if twice := schemas.keys() & bodies.keys():
        raise RuntimeError(f"a request's model and a reply's share a name: {twice}")
    problem = ProblemDetails.model_json_schema(ref_template=_POINTER, mode="serialization")
    del problem["$defs"]  # a run's error has the same parts
    schemas |= bodies | {"ProblemDetails": problem}
    schemas["Run"]["properties"]["kind"]["enum"] = list(registry.KINDS)
    result = document["paths"]["/v1/runs/{id}/result"]["get"]["responses"]["200"]["content"]
    result["application/json"]["schema"] = _any_of(kind.__name__ for kind in RESULT_MODELS)
    for operation in operations(document):
        if "requestBody" in operation:
            operation["responses"] |= {str(status): r for status, r in _BODY_PROBLEMS.items()}
    return document


def operations(document: dict[str, Any]) -> list[dict[str, Any]]:
    return [operation for path in document["paths"].values() for operation in path.values()]


def query_parameters(document: dict[str, Any]) -> dict[str, dict[str, bool]]:
    """By route and name: whether the parameter may be repeated."""
    return {
        operation["operationId"]: {
            parameter["name"]: parameter["schema"].get("type") == "array"
            for parameter in operation.get("parameters", [])
            if parameter["in"] == "query"
        }
        for operation in operations(document)
    }
