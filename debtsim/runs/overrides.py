"""One document's changes over another."""

from typing import Any

from debtsim.simulator.request.presets import named

# The fields that say where a block comes from, and not what is in it.
ORIGIN = ("saved", "version", "refit")


def is_reference(value: Any) -> bool:
    return isinstance(value, dict) and "saved" in value


def beside(block: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in block.items() if name not in ORIGIN}


def overridden(base: Any, changes: Any) -> Any:
    """Mappings are merged field by field, and anything else is replaced.

    A mapping is replaced too where its fields would not belong: by another kind, by a preset, or by
    a reference. What stood beside an earlier reference was a change already, and stays.
    """
    base = named(base)
    if not isinstance(base, dict) or not isinstance(changes, dict) or "preset" in changes:
        return changes
    if "saved" in changes:
        if not base.keys() & ORIGIN:
            return changes
        base = {name: value for name, value in base.items() if name != "version"}
    kind = base.get("kind", "cir" if "preset" in base else None)
    if kind is not None and changes.get("kind", kind) != kind:
        return changes
    if changes.keys() & {"rates", "prices"}:  # new quotes are not of the old ones' date
        base = {name: value for name, value in base.items() if name != "date"}
    return base | {name: overridden(base.get(name), value) for name, value in changes.items()}
