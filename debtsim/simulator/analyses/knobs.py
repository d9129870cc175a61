"""A number of the request by its name, such as `instruments[10y].spread`, and changes to it."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import BaseModel

from debtsim.simulator.errors import InputError
from debtsim.simulator.request import SimulationRequest, validate
from debtsim.simulator.request.explain import dotted
from debtsim.simulator.request.fields import suggest

_PART = re.compile(r"\[([^\]]+)\]|\.?([^.\[\]]+)")
_FIXED = {
    "format_version": "it is no parameter",
    "seed": "the paths must stay the same",
    "paths": "the paths must stay the same",
    "precision": "the paths must stay the same",
    "max_paths": "the paths must stay the same",
    "models": "a sweep runs only `model`",
    "frontier": "a sweep does not read it",
    "sweep": "it is the sweep's own",
    "stress_test": "a sweep does not read it",
}
# Not parameters, or not ones that can move alone.
_NOT_USUAL = ("today", "long_run", "start", "initial", "uncertainty", "transition")


class Knob:
    def __init__(self, request: SimulationRequest, field: str, names: Sequence[str] = ()) -> None:
        """Raises `ValueError` if the request has no such number. `names` are the field's parts."""
        self.field, self._request, self._path = field, request, list[str | int]()
        parts = list(_PART.finditer(field))
        if not names and "".join(part[0] for part in parts) != field:
            raise ValueError(f"expected a path such as model.fiscal.volatility, got {field!r}")
        value: Any = request
        for name in names or [part[1] or part[2] for part in parts]:
            value = self._enter(value, name)
        if self._path[0] in _FIXED:
            raise ValueError(f"{self._path[0]} cannot be varied: {_FIXED[str(self._path[0])]}")
        yearly = isinstance(value, list) and value and all(type(x) is float for x in value)
        if yearly:  # one number then stands for every year
            value = value[0] if len(set(value)) == 1 else None
        if not (value is None or type(value) in (int, float)):
            raise ValueError(f"{field} is not a number{_inside(value)}")
        self.base: float | None = value
        self.whole = type(value) is int

    def _enter(self, value: Any, name: str) -> Any:
        where = dotted(self._path) or "the request"
        if isinstance(value, list):
            names = [getattr(item, "name", None) for item in value]
            if name.isascii() and name.isdigit() and int(name) < len(value):
                self._path.append(int(name))
            elif names.count(name) == 1:
                self._path.append(names.index(name))
            else:
                known = [each for each in names if each]
                hint = suggest(name, known) if known else f"it has {len(value)}, counted from 0"
                raise ValueError(f"{where} has no entry {name!r}, or more than one; {hint}")
            return value[int(self._path[-1])]
        if not isinstance(value, BaseModel | dict):
            raise ValueError(f"{where} {'is not given' if value is None else 'has no fields'}")
        fields = dict(value)
        if self._path[-1:] == ["weights"]:
            fields = {each.name: 0.0 for each in self._request.instruments} | fields
        if name not in fields:
            raise ValueError(f"{where} has no {name!r}; {suggest(name, fields)}")
        self._path.append(name)
        return fields[name]

    def set_to(self, value: float) -> SimulationRequest:
        """Raises `InputError` if the request would be at fault."""
        changed = self._request.model_dump(include={str(self._path[0])})
        holder: Any = changed
        *parents, last = self._path
        for part in parents:
            holder = holder[part]
        if parents[-1:] == ["weights"] or parents[-2:-1] == ["transition"]:
            _make_room(holder, last, value)
        holder[last] = int(value) if self.whole and value == int(value) else value
        return validate(SimulationRequest, dict(self._request) | changed)


def _make_room(shares: Any, key: str | int, share: float) -> None:
    """Scales the other shares, so that all still sum to 1."""
    keys = shares if isinstance(shares, dict) else range(len(shares))
    others = [other for other in keys if other != key and isinstance(shares[other], float)]
    if (total := sum(shares[other] for other in others)) and share <= 1:
        for other in others:
            shares[other] *= (1 - share) / total


def _inside(value: Any) -> str:
    return (
        f"; name one of its fields: {', '.join(dict(value))}"
        if isinstance(value, BaseModel)
        else ""
    )


def usual_knobs(request: SimulationRequest) -> Iterator[tuple[Knob, list[float]]]:
    """The model's single numbers that are not 0, each with a fifth less and a fifth more."""

    def leaves(value: Any, path: list[str | int]) -> Iterator[list[str | int]]:
        if isinstance(value, BaseModel | dict):
            for name, inner in dict(value).items():
                if name not in _NOT_USUAL:
                    yield from leaves(inner, [*path, name])
        elif isinstance(value, list) and value and isinstance(value[0], BaseModel):
            for i, inner in enumerate(value):
                yield from leaves(inner, [*path, i])
        elif type(value) is float or (path[-1] in ("plan", "exposure") and value):
            yield path

    for path in leaves(request.model, ["model"]):
        knob = Knob(request, dotted(path), [str(part) for part in path])
        if knob.base and (values := [x for x in (0.8, 1.2) if _takes(knob, x * knob.base)]):
            yield knob, [float(f"{x * knob.base:.12g}") for x in values]


def _takes(knob: Knob, value: float) -> bool:
    try:
        knob.set_to(value)
    except InputError:
        return False
    return True
