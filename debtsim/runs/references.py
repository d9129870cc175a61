"""Puts saved inputs into a request."""

from collections.abc import Callable, Hashable, Iterator
from functools import partial
from typing import Annotated, Any, TypeVar, cast

from pydantic import AfterValidator, Field

from debtsim.readers.portfolios.book import checked_portfolio
from debtsim.readers.portfolios.unrated_bills import with_bill_rates
from debtsim.readers.requests import Dated, with_reading
from debtsim.readers.scenarios.requests import with_scenarios
from debtsim.runs.names import check_name
from debtsim.runs.overrides import beside, is_reference, overridden
from debtsim.runs.saved import (
    DROPPED,
    PARTS,
    VIEWS,
    Document,
    SavedModel,
    SavedPortfolio,
    curve_history,
)
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import validate
from debtsim.simulator.request.fields import NOT_BOOLEAN, Block
from debtsim.simulator.request.scenario_set import ScenarioSet
from debtsim.storage import inputs
from debtsim.storage.database import Database
from debtsim.storage.errors import NotFound
from debtsim.storage.inputs import InputKind, InputVersion, SavedInput

T = TypeVar("T")

# Those of a saved model that a request's model has too.
_BLOCKS = [name for name in SavedModel.model_fields if name not in PARTS]


class Reference(Block):
    """Stands for a saved input. Other fields beside these two change the saved ones."""

    saved: Annotated[str, AfterValidator(check_name)]
    version: Annotated[int, Field(ge=1, lt=2**31), NOT_BOOLEAN] | None = None
    """Without it, the latest when the run is submitted."""


class _Taken(Block):
    paths: Annotated[int, Field(ge=1), NOT_BOOLEAN] | None = None
    """The first so many of a saved file's. By default all."""


class Library:
    """Looks each input up once, so that "latest" is the same for all scenarios of a batch."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self._made: dict[Hashable, object] = {}

    def once(self, key: Hashable, make: Callable[[], T]) -> T:
        if key not in self._made:
            self._made[key] = make()
        return cast(T, self._made[key])

    def get(self, kind: InputKind, reference: Reference) -> SavedInput:
        def read() -> SavedInput:
            with self.database.read() as connection:
                return inputs.get(connection, kind, reference.saved, reference.version)

        return self.once((kind, reference.saved, reference.version), read)


def title(saved: SavedInput) -> str:
    return f"{saved.kind} {saved.name!r}, version {saved.version}"


def takers(model: Document, part: str) -> dict[str, Document]:
    """The references that stand for one of the `PARTS`, by commodity or currency."""
    entries = model.get(PARTS[part][0])
    return {
        name: entry[part]
        for name, entry in (entries.items() if isinstance(entries, dict) else ())
        if isinstance(entry, dict) and is_reference(entry.get(part))
    }


def _dated(saved: SavedInput, block: str) -> Any:
    """A block that was saved before fits dated their own has its date in the version's source."""
    content, origin = saved.content[block], saved.source.get(block)
    if not origin or "data_end" in content:
        return content
    end, today = origin["data_end"], content.get("today")
    return content | {"data_end": end} | ({"today": {"date": end} | today} if today else {})


def _repeated(saved: SavedInput, block: str, taken: Any) -> Iterator[str]:
    """Its warnings that bear on `block`, as the request has taken and changed it."""
    idle = [f"{other}: " for other in SavedModel.model_fields if other != block]
    for view in VIEWS.get(block, []):
        if isinstance(taken, dict) and taken.get(view) != saved.content[block].get(view):
            idle.append(f"{block}: {DROPPED} `{view}`")
    return (f"{title(saved)}: {w}" for w in saved.warnings if not w.startswith(tuple(idle)))


def _cut_short(portfolio: Document) -> Document:
    return {name: v[:1] if isinstance(v, list) else v for name, v in portfolio.items()}


class Resolver:
    """Resolves one request, and notes what went into it."""

    def __init__(self, library: Library, *, pin: bool = False, quick: bool = False) -> None:
        """With `pin`, the version that is taken is written into each reference. With `quick`, the
        portfolio is cut short, which is enough to check the rest."""
        self.library, self._pin, self.quick = library, pin, quick
        self.inputs: list[InputVersion] = []
        self.warnings: list[str] = []

    def simulation(self, request: Document) -> Document:
        """What is malformed is passed on as it is, for the request's own checks to explain."""
        request = dict(request)
        for field in ("portfolio", "model", "scenarios"):
            if isinstance(name := request.get(field), str):
                raise InputError(field, f"expected a mapping, such as {{saved: {name[:60]!r}}}")
        if saved_book := is_reference(request.get("portfolio")):
            request = self._with_portfolio(request)
        elif self.quick and isinstance(request.get("portfolio"), dict):
            request["portfolio"] = _cut_short(request["portfolio"])
        if isinstance(request.get("strategies"), list):
            request["strategies"] = [
                self._strategy(f"strategies[{i}]", strategy)
                for i, strategy in enumerate(request["strategies"])
            ]
        if isinstance(request.get("model"), dict):
            request["model"] = self._model("model", request["model"], request)
        if isinstance(request.get("models"), dict):
            request["models"] = {
                name: self._model(f"models.{name}", x, request) if isinstance(x, dict) else x
                for name, x in request["models"].items()
            }
        if "scenarios" in request:
            request = self._with_scenarios(request)
        return self._rate_bills(request) if saved_book else request

    def _with_scenarios(self, request: Document) -> Document:
        if not is_reference(reference := request.pop("scenarios")):
            raise InputError("scenarios", "expected a saved file, as {saved: NAME}")
        saved, changes = self.fetch("scenarios", "scenarios", reference)
        paths = validate(_Taken, changes, root="scenarios").paths
        file = self.library.once(
            ("scenarios", saved.name, saved.version),
            lambda: validate(ScenarioSet, saved.content | {"name": title(saved)[:200]}),
        )
        request, notes = with_scenarios(request, file, paths)
        self.warnings += saved.warnings + notes
        return request

    def _rate_bills(self, request: Document) -> Document:
        request, notes = with_bill_rates(request)
        self.warnings += notes
        return request

    def _strategy(self, field: str, value: Any) -> Any:
        if not is_reference(value):
            return value
        saved, changes = self.fetch("strategy", field, value)
        # Weights are a whole: merged with the old, the new would not sum to 1.
        whole = {"weights": changes["weights"]} if "weights" in changes else {}
        return overridden(saved.content, changes) | whole

    def fetch(self, kind: InputKind, field: str, value: Document) -> tuple[SavedInput, Document]:
        """The input that `value` refers to, and the changes beside the reference."""
        own = {name: value[name] for name in Reference.model_fields if name in value}
        try:
            saved = self.library.get(kind, validate(Reference, own))
        except InputError as error:
            raise error.within(field) from None
        except NotFound as absent:
            raise InputError(f"{field}.saved", str(absent)) from None
        if self._pin:
            value["version"] = saved.version
        if (used := InputVersion.model_validate(dict(saved))) not in self.inputs:
            self.inputs.append(used)
        if "refit" in value:
            raise InputError(f"{field}.refit", "unknown field; it belongs directly in `model`")
        return saved, beside(value)

    def _with_portfolio(self, request: Document) -> Document:
        saved, changes = self.fetch("portfolio", "portfolio", request.pop("portfolio"))
        content = _cut_short(saved.content) if self.quick else saved.content
        reading = self.library.once(
            ("reading", saved.name, saved.version, self.quick),
            lambda: checked_portfolio(SavedPortfolio, content).reading(saved.warnings),
        )
        try:
            request, notes = with_reading(request, title(saved), reading)
        except InputError as error:
            if error.problems[0].where != title(saved):
                raise
            raise InputError("portfolio", str(error)) from None
        self.warnings += notes
        return request | {"portfolio": overridden(request["portfolio"], changes)}

    def _model(self, at: str, given: Document, request: Document) -> Document:
        model, origins = dict(given), dict[str, SavedInput]()
        if is_reference(model):
            saved, changes = self.fetch("model", at, given)
            blocks = {name: _dated(saved, name) for name in _BLOCKS if name in saved.content}
            model, origins = dict(overridden(blocks, changes)), dict.fromkeys(blocks, saved)
            self.warnings += [
                f"{title(saved)}: its `{part}` {'are' if part == 'prices' else 'is'} not used, "
                f"since no {entry} refers to this model"
                for part, (holder, entry) in PARTS.items()
                if part in saved.content and model.get(holder) and not takers(model, part)
            ]
        for block in _BLOCKS:
            if is_reference(model.get(block)):
                model[block] = self._block(f"{at}.{block}", block, model[block])
            elif block in origins:
                self.warnings += _repeated(origins[block], block, model[block])
        for part, (holder, _) in PARTS.items():
            for name, reference in takers(model, part).items():
                taken = self._block(f"{at}.{holder}.{name}.{part}", part, reference)
                if "today" in reference:  # futures prices are a whole
                    taken["today"] = reference["today"]
                model[holder] = model[holder] | {name: model[holder][name] | {part: taken}}
        curve = model.get("curve")
        if isinstance(curve, dict) and is_reference(curve.get("today")):
            for field in ("type", "compounding"):  # which would otherwise change with the file
                if isinstance(curve.get("long_run"), dict) and field not in curve["long_run"]:
                    raise InputError(f"{at}.curve.long_run.{field}", "required with a saved today")
            model["curve"] = curve | {"today": self._today(request, curve["today"])}
        return model

    def _block(self, field: str, block: str, reference: Document) -> Any:
        saved, changes = self.fetch("model", field, reference)
        if block not in saved.content:
            raise InputError(f"{field}.saved", f"{title(saved)} has no {block}")
        taken = overridden(_dated(saved, block), changes)
        self.warnings += _repeated(saved, block, taken)
        return taken

    def _today(self, request: Document, value: Document) -> Document:
        saved, changes = self.fetch("curve", "model.curve.today", value)
        as_of = validate(Dated, request).as_of
        try:
            reading = self.library.once(
                ("history", saved.name, saved.version),
                partial(curve_history, title(saved), saved.content, saved.warnings),
            ).on(as_of)
        except InputError as error:
            raise InputError("model.curve.today", str(error)) from None
        self.warnings += reading.warnings
        style = {"type": reading.stated_type, "compounding": reading.stated_compounding}
        style = {field: stated for field, stated in style.items() if stated}
        for field in style.keys() & changes.keys():
            if changes[field] != style[field]:
                self.warnings.append(
                    f"{title(saved)}: it holds {style[field]} rates, but the request takes them "
                    f"as {changes[field]} (model.curve.today.{field})"
                )
        quotes = {"tenors": reading.tenors, "rates": reading.rates, "date": reading.date}
        return cast(Document, overridden(quotes | style, changes))
