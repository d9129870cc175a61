"""A fit's dealings with what is saved: data in, and a new version of a model out."""

import json
from collections.abc import Iterator
from typing import Any

from sqlalchemy import Connection

from debtsim.estimators.calibration.result import Calibration
from debtsim.estimators.fits import CURVE_KINDS, KINDS, AnyResult
from debtsim.estimators.futures import FuturesJob
from debtsim.runs.names import is_id
from debtsim.runs.overrides import is_reference
from debtsim.runs.references import Resolver, title
from debtsim.runs.saved import DROPPED, PARTS, VIEWS, Document, from_document
from debtsim.simulator.errors import InputError
from debtsim.storage import inputs, results, runs
from debtsim.storage.errors import NotFound
from debtsim.storage.inputs import InputKind, InputVersion, SavedInput

# The blocks of a model that each kind of fit gives. The other kinds give none.
BLOCKS = {
    "cycle": ["cycle"],
    **{kind: ["curve"] for kind in CURVE_KINDS},
    **{kind: ["prices"] for kind, job in KINDS.items() if issubclass(job, FuturesJob)},
    "fiscal": ["fiscal"],
    "inflation": ["inflation"],
    "fx": ["exchange_rate"],
    "calibrate": ["cycle", "curve", "fiscal", "inflation"],
}
# The kind of saved data that a field takes. Any other takes a series.
_DATA: dict[str, InputKind] = {"curves": "curve", "futures": "futures"}


def with_data(block: Document, path: str, resolver: Resolver) -> Document:
    resolved = dict(block)
    for name, value in block.items():
        field = path + name
        if is_reference(value):
            resolved[name] = saved_data(name, field, value, resolver)
        elif isinstance(value, dict) and list(value) == ["run"]:
            kind = str(block.get("kind")) if name == "previous" else name
            resolved[name] = _earlier_fit(kind, f"{field}.run", value["run"], resolver)
        elif isinstance(value, dict):
            resolved[name] = with_data(value, f"{field}.", resolver)
    return resolved


def saved_data(name: str, field: str, reference: Document, resolver: Resolver) -> Document:
    saved, changes = resolver.fetch(_DATA.get(name, "series"), field, reference)
    resolver.warnings += saved.warnings
    data = {key: value for key, value in saved.content.items() if value is not None}
    data |= {"name": title(saved)} | changes
    if name == "curves":
        if data.get("type") == "par" and "compounding" not in data:
            raise InputError(f"{field}.compounding", "required with par rates")
        usual = {"compounding": "continuous", "type": "zero"}
        if assumed := [f"{word} ({field}.{key})" for key, word in usual.items() if key not in data]:
            resolver.warnings.append(
                f"{title(saved)}: it does not say how its rates are quoted; "
                f"taken as {' and '.join(assumed)}"
            )
    return data


def _earlier_fit(kind: str, field: str, run_id: Any, resolver: Resolver) -> Document:
    try:
        with resolver.library.database.read() as connection:
            result = json.loads(results.body(connection, run_id)) if is_id(run_id) else {}
    except NotFound:
        result = {}
    if result.get("kind") != kind or result["model"] is None:
        raise InputError(field, f"expected the id of a {kind} fit that has given a model")
    return dict(result)


def save(connection: Connection, name: str, run_id: str, result: AnyResult) -> None:
    """The fitted blocks replace their namesakes in the latest version, and the others stay."""
    assert result.model is not None
    run = runs.get(connection, run_id)
    blocks, fitted = BLOCKS[result.kind], result.model.model_dump(mode="json")
    if isinstance(result, Calibration):
        blocks = [block for block in blocks if fitted[block]]  # inflation is optional
        data_end, warnings = result.as_of, result.warnings
    else:
        fitted = {blocks[0]: fitted}
        data_end = max(taken.last for taken in result.data)
        warnings = [f"{blocks[0]}: {text}" for text in result.warnings]
    data = [version.model_dump() for version in run.inputs]
    origin = {"run": run.id, "data": data, "data_end": data_end.isoformat()}
    source = dict.fromkeys(blocks, origin)
    if latest := inputs.hold(connection, "model", name):
        kept = [block for block in latest.content if block not in blocks]
        fitted |= {block: latest.content[block] for block in kept}
        source |= {block: latest.source[block] for block in kept if block in latest.source}
        # A view that was dropped is still missing after the next fit, so that warning stays.
        replaced = tuple(f"{block}: " for block in blocks)
        earlier = [
            w for w in latest.warnings if DROPPED in w or (kept and not w.startswith(replaced))
        ]
        losses = (w for block in blocks for w in _losses(latest, block, fitted[block], origin))
        warnings = list(dict.fromkeys([*earlier, *warnings, *losses]))
    content = from_document("model", fitted).content
    version, _ = inputs.save(connection, "model", name, content, run.owner, source, warnings)
    saved = InputVersion.model_validate(dict(version)).model_dump()
    runs.change_active(connection, run_id, saved=saved)


def _losses(latest: SavedInput, block: str, fitted: Document, origin: Document) -> Iterator[str]:
    for view in VIEWS.get(block, []):
        if (old := latest.content.get(block, {}).get(view)) and old != fitted[view]:
            yield (
                f"{block}: {DROPPED} `{view}` of version {latest.version}; to keep it, "
                "give it beside the reference."
            )
    if block in PARTS and block in latest.source:
        before, now = ({x["name"] for x in o["data"]} for o in (latest.source[block], origin))
        if before - now:
            yield (
                f"{block}: version {latest.version}, which this replaces, was fitted to other "
                f"{'futures' if block == 'prices' else 'series'}; give each {PARTS[block][1]}'s "
                "fit its own save_as."
            )
