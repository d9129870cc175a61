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
        self.field, self._request, self.path = field, request, list[str | int]()
        parts = list(_PART.finditer(field))
        if not names and "".join(part[0] for part in parts) != field:
            raise ValueError(f"expected a path such as model.fiscal.volatility, got {field!r}")
        value: Any = request
        for name in names or [part[1] or part[2] for part in parts]:
            value = self._enter(value, name)
        if self.path[0] in _FIXED:
            raise ValueError(f"{self.path[0]} cannot be varied: {_FIXED[str(self.path[0])]}")
        yearly = isinstance(value, list) and value and all(type(x) is float for x in value)
        if yearly:  # one number then stands for every year
            value = value[0] if len(set(value)) == 1 else None
        if not (value is None or type(value) in (int, float)):
            raise ValueError(f"{field} is not a number{_inside(value)}")
        self.base: float | None = value
        self.whole = type(value) is int

    def _enter(self, value: Any, name: str) -> Any:
        where = dotted(self.path) or "the request"
        if isinstance(value, list):
            names = [getattr(item, "name", None) for item in value]
            if name.isascii() and name.isdigit() and int(name) < len(value):
                self.path.append(int(name))
            elif names.count(name) == 1:
                self.path.append(names.index(name))
            else:
                known = [each for each in names if each]
                hint = suggest(name, known) if known else f"it has {len(value)}, counted from 0"
                raise ValueError(f"{where} has no entry {name!r}, or more than one; {hint}")
            return value[int(self.path[-1])]
        if not isinstance(value, BaseModel | dict):
            raise ValueError(f"{where} {'is not given' if value is None else 'has no fields'}")
        fields = dict(value)
        if self.path[-1:] == ["weights"]:
            fields = {each.name: 0.0 for each in self._request.instruments} | fields
        if name not in fields:
            raise ValueError(f"{where} has no {name!r}; {suggest(name, fields)}")
        self.path.append(name)
        return fields[name]

    @property
    def is_mean_price(self) -> bool:
        of_commodity = self.path[:2] == ["model", "commodities"]
        return of_commodity and self.path[3:5] in (["prices", "today"], ["prices", "growth"])

    def block(self) -> dict[str, Any]:
        """A copy of the part of the request that holds the number."""
        return self._request.model_dump(include={str(self.path[0])})

    def holder(self, block: dict[str, Any]) -> Any:
        found: Any = block
        for part in self.path[:-1]:
            found = found[part]
        return found

    def set_to(self, value: float) -> SimulationRequest:
        """Raises `InputError` if the request would be at fault."""
        changed, last = self.block(), self.path[-1]
        holder = self.holder(changed)
        if self.path[0] == "strategies" and self.path[2] == "weights":
            _set_weight(changed["strategies"][self.path[1]]["weights"], self.path[3:], value)
        else:
            if self.path[-3:-2] == ["transition"]:
                _make_room(holder, last, value)
            holder[last] = int(value) if self.whole and value == int(value) else value
        return validate(SimulationRequest, dict(self._request) | changed)


def _set_weight(weights: dict[Any, Any], place: list[str | int], share: float) -> None:
    """`place` is an instrument, and perhaps an entry of its list, of which the last repeats."""
    name, *entry = place
    weights.setdefault(name, 0.0)
    lists = {key: x if isinstance(x, list) else [x] for key, x in weights.items()}
    years = max(map(len, lists.values()))
    rows = [{key: x[min(y, len(x) - 1)] for key, x in lists.items()} for y in range(years)]
    for year, row in enumerate(rows):
        if entry in ([], [min(year, len(lists[name]) - 1)]):
            _make_room(row, name, share)
            row[name] = share
    weights |= {key: [row[key] for row in rows] for key in lists} if years > 1 else rows[0]


def _make_room(shares: Any, key: str | int, share: float) -> None:
    """Scales the other shares, so that all still sum to 1."""
    keys = shares if isinstance(shares, dict) else range(len(shares))
    others = [other for other in keys if other != key]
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
