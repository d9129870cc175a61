"""The commands that simulate a request, and the flags that change it."""

from pathlib import Path
from typing import Annotated, Any

from debtsim import InputError
from debtsim.cli.flag_groups import group
from debtsim.cli.flags import option
from debtsim.cli.paths import answer_with_paths
from debtsim.cli.request_flags import Given, Request

_Measure = Annotated[
    str | None,
    option(
        "cost_at_risk, relative_cost_at_risk, tail_cost_at_risk, conditional_cost_volatility, "
        "deficit_at_risk, relative_deficit_at_risk, conditional_budget_volatility or debt_at_risk.",
        "MEASURE",
    ),
]
Scale = Annotated[str | None, option("Risk as an amount, or as a share of GDP.", "amount|gdp")]
Year = Annotated[str | None, option("The risk's year: a number, last, worst or total.", "WHEN")]
Risk = Annotated[dict[str, str], group(dict, risk=_Measure, scale=Scale, year=Year)]


def _with(given: Given, block: str, risk: dict[str, str], **fields: Any) -> Given:
    """Flags replace their namesakes in one of the request's blocks."""
    from debtsim.simulator.request import SimulationRequest, validate
    from debtsim.simulator.request.analyses import StressOptions

    options = getattr(given.request, block) or (StressOptions() if block == "stress_test" else None)
    document = options.model_dump() if options else {}
    measure = {"measure" if name == "risk" else name: text for name, text in risk.items() if text}
    document |= {"risk": document.get("risk", {}) | measure}
    document |= {name: value for name, value in fields.items() if value is not None}
    return given._replace(
        request=validate(SimulationRequest, dict(given.request) | {block: document})
    )


def run(
    given: Request,
    precision: Annotated[
        float | None,
        option("In place of paths: the largest standard error wanted, as 0.001 for 0.1%.", "SHARE"),
    ] = None,
    save_paths: Annotated[
        Path | None, option("Also write every path's series, as FILE.csv or FILE.parquet.", "FILE")
    ] = None,
) -> None:
    from debtsim.simulator.request import SimulationRequest, validate

    if precision is not None:
        if given.paths is not None:
            raise InputError("--precision", "it takes the place of --paths; give one or the other")
        document = dict(given.request) | {"precision": precision}
        given = given._replace(request=validate(SimulationRequest, document))
    if save_paths is None:
        given.answer("simulation")
    else:
        answer_with_paths(given, save_paths)


def frontier(
    given: Request,
    risk: Risk,
    points: Annotated[int | None, option("How many levels of risk. By default 15.", "N")] = None,
) -> None:

    given = _with(given, "frontier", risk, points=points)
    given.answer("frontier")


def _value(text: str, field: str, given: Given) -> Any:
    """2% or 25bp is read as it would be in that field of a request's file."""
    from debtsim.analyses.parameters import Parameter
    from debtsim.readers.spellings import respelt
    from debtsim.simulator.request import SimulationRequest

    if not text.strip().lower().endswith(("%", "bp", "bps")):
        return text
    try:
        parameter = Parameter(given.request, field)
    except ValueError as failure:
        raise InputError("--vary", str(failure)) from None
    typed = {"model": {"fiscal": {"scale": given.request.model.fiscal.scale}}} | parameter.block()
    holder, last = parameter.holder(typed), parameter.path[-1]
    holder[last] = [text] if parameter.adds and isinstance(holder[last], list) else text
    value = parameter.holder(respelt(typed, SimulationRequest))[last]
    value = value[0] if isinstance(value, list) else value
    if isinstance(value, str):
        raise InputError("--vary", f"expected a plain number for {field}, got {text[:80]!r}")
    return value


def _swept(text: str, given: Given) -> dict[str, Any]:
    field, _, values = text.rpartition("=")
    ends = values.split(":")
    if not field or not values or len(ends) > 3:
        raise InputError("--vary", f"expected FIELD=LOW:HIGH or FIELD=A,B,C, got {text[:80]!r}")
    if len(ends) == 1:
        return {"field": field, "values": [_value(x, field, given) for x in values.split(",")]}
    read = [*(_value(x, field, given) for x in ends[:2]), *ends[2:]]
    return {"field": field} | dict(zip(("low", "high", "steps"), read, strict=False))


def sweep(
    given: Request,
    risk: Risk,
    vary: Annotated[
        list[str] | None,
        option(
            "A field with LOW:HIGH[:STEPS] or A,B,C. With +=, they are added to the request's. "
            "May be repeated.",
            "FIELD=VALUES",
        ),
    ] = None,
) -> None:

    fields = [_swept(text, given) for text in vary] if vary else None
    given = _with(given, "sweep", risk, fields=fields)
    given.answer("sweep")


def _scenario(text: str) -> dict[str, Any]:
    shocks = []
    for part in text.split("+"):
        first, *more = (pair.strip().partition("=") for pair in part.split(","))
        if not all(name and value for name, _, value in (first, *more)):
            raise InputError("--shock", f"expected KIND=SIZE[,FIELD=VALUE], got {text[:80]!r}")
        shocks.append({"kind": first[0], "size": first[2]} | {k: v for k, _, v in more})
    return {"name": text, "shocks": shocks}


def _scenarios(texts: list[str], given: Given) -> Any:
    """Read as a request's file would be, so that a size may be 2%."""
    from debtsim.readers.spellings import respelt
    from debtsim.simulator.request import SimulationRequest

    typed = {
        "model": {"fiscal": {"scale": given.request.model.fiscal.scale}},
        "stress_test": {"scenarios": list(map(_scenario, texts))},
    }
    return respelt(typed, SimulationRequest)["stress_test"]["scenarios"]


def stress(
    given: Request,
    risk: Risk,
    shock: Annotated[
        list[str] | None,
        option(
            "A scenario, such as parallel=0.02,start=5 or recession=6+deficit=0.02. "
            "May be repeated.",
            "KIND=SIZE",
        ),
    ] = None,
) -> None:

    scenarios = _scenarios(shock, given) if shock else None
    given = _with(given, "stress_test", risk, scenarios=scenarios)
    given.answer("stress_test")
