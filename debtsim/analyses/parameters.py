"""A number of the request by its name, such as `instruments[10y].spread`, and changes to it."""

import re
from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel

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


def parts_of(field: str) -> list[str]:
    return [part[1] or part[2] for part in _PART.finditer(field)]


class Parameter:
    """With `+` after its name, a value is added to the number, or to every number of a list."""

    def __init__(self, request: SimulationRequest, field: str, names: Sequence[str] = ()) -> None:
        """Raises `ValueError` if the request has no such number. `names` are the field's parts."""
        self.field, self.request, self.path = field, request, list[str | int]()
        self.named = list[str | int]()  # the path, with names and tenors in place of places
        own = any(field.endswith(f".{each.name}") for each in request.instruments)
        self.adds = field.endswith("+") and not own
        plain = field[:-1] if self.adds else field
        if not names and (not plain or _PART.sub("", plain)):
            raise ValueError(f"expected a path such as model.fiscal.volatility, got {field!r}")
        value: Any = request
        tenors = None
        for name in names or parts_of(plain):
            value, tenors = self._enter(value, name, tenors), getattr(value, "tenors", None)
        if self.path[:2] == ["model", "cycle"] and request.model.kind == "file":
            raise ValueError("the cycle cannot be varied: growth and recessions are the file's")
        if self.path[0] in _FIXED:
            raise ValueError(f"{self.path[0]} cannot be varied: {_FIXED[str(self.path[0])]}")
        yearly = isinstance(value, list) and value and all(type(x) is float for x in value)
        if self.adds:
            if not (yearly or type(value) is float) or {"weights", "transition"} & {*self.path}:
                raise ValueError(f"nothing can be added to {plain}; give its values, without the +")
            value = 0.0
        elif yearly:  # one number then stands for every year
            value = value[0] if len(set(value)) == 1 else None
        if not (value is None or type(value) in (int, float)):
            raise ValueError(f"{field} is not a number{_inside(value)}")
        self.base: float | None = value
        self.whole = type(value) is int

    def _enter(self, value: Any, name: str, tenors: Sequence[str] | None) -> Any:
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
            place, quoted = int(self.path[-1]), self.path[-3:-2] in (["today"], ["long_run"])
            self.named.append(tenors[place] if tenors and quoted else names[place] or place)
            return value[place]
        if not isinstance(value, BaseModel | dict):
            raise ValueError(f"{where} {'is not given' if value is None else 'has no fields'}")
        fields = dict(value)
        if self.path[-1:] == ["weights"]:
            fields = {each.name: 0.0 for each in self.request.instruments} | fields
        if name not in fields:
            raise ValueError(f"{where} has no {name!r}; {suggest(name, fields)}")
        self.path.append(name)
        self.named.append(name)
        return fields[name]

    @property
    def is_mean_price(self) -> bool:
        of_commodity = self.path[:2] == ["model", "commodities"]
        return of_commodity and self.path[3:5] in (["prices", "today"], ["prices", "growth"])

    @property
    def parity_currency(self) -> str | None:
        """The foreign currency whose curve it is of, if that moves its exchange rate too."""
        if self.path[:2] != ["model", "currencies"] or self.path[3:4] != ["curve"]:
            return None
        code = str(self.path[2])
        rate = self.request.model.stated_exchange_rates.get(code)
        return code if rate and rate.drift is None else None

    @property
    def is_budget_or_growth(self) -> bool:
        levels = (["fiscal", "plan"], ["fiscal", "mean"], ["cycle", "means"])
        return self.path[0] == "model" and self.path[1:3] in levels

    def block(self) -> dict[str, Any]:
        """A copy of the part of the request that holds the number."""
        return self.request.model_dump(include={str(self.path[0])})

    def holder(self, block: dict[str, Any]) -> Any:
        found: Any = block
        for part in self.path[:-1]:
            found = found[part]
        return found

    def set_to(self, value: float) -> SimulationRequest:
        """Raises `InputError` if the request would be at fault."""
        changed, last = self.block(), self.path[-1]
        holder = self.holder(changed)
        if self.adds:
            old = holder[last]
            holder[last] = [x + value for x in old] if isinstance(old, list) else old + value
        elif self.path[0] == "strategies" and self.path[2] == "weights":
            _set_weight(changed["strategies"][self.path[1]]["weights"], self.path[3:], value)
        else:
            if self.path[-3:-2] == ["transition"]:
                _make_room(holder, last, value)
            holder[last] = int(value) if self.whole and value == int(value) else value
        return validate(SimulationRequest, dict(self.request) | changed)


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
