"""The public interface as an outline, read from the code.

It has an entry for each function, command, route and schema, and under it a line for each member:

    SimulationRequest
      currency!: string
      detail: 'costs' | 'full' = "full"
      strategies!: []Strategy

`!` marks what is required. `[]` is a list of what follows, and `{}` a mapping to it.
"""

import inspect
import json
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, NamedTuple, get_args, get_origin

import typer.main
from typer.testing import CliRunner

import debtsim
from debtsim.api.app import create_app
from debtsim.api.examples import CURVE_FILE, PORTFOLIO_FILE
from debtsim.api.schema import RESULT_MODELS
from debtsim.cli.main import app as command_line
from debtsim.readers import calibration
from debtsim.readers.column_mapping import ColumnMapping
from debtsim.reading import _Options
from debtsim.simulator.request.presets import PresetBlock
from debtsim.storage.tables import metadata
from debtsim.workers.service import Service
from debtsim.workers.settings import Settings

REPORTING_TABLES = {
    "runs": {"number", "queue", "fit_id", "saved", "inputs", "warnings", "error"},
    "simulations": {"levels"},
    "strategy_summaries": set(),
    "cost_at_risk": set(),
}
"""Each with the columns that `docs/database.md` does not offer."""
RESULT_METHODS = ("report", "summary", "tables")
_KINDS = {int: "integer", float: "number", bool: "switch"}


class Member(NamedTuple):
    required: bool = False
    forms: frozenset = frozenset()
    default: str | None = None


def member(*forms, required=False, default=None):
    plain = isinstance(default, bool | int | float | str)
    return Member(required, frozenset(forms), json.dumps(default) if plain else None)


def written(outline):
    lines = []
    for entry, members in sorted(outline.items()):
        lines.append(entry)
        for name, (required, forms, default) in sorted(members.items()):
            line = f"  {name}{'!' * required}: {' | '.join(sorted(forms))}".rstrip()
            lines.append(line + (f" = {default}" if default else ""))
    return "\n".join(lines) + "\n"


def read(text):
    outline = {}
    for line in text.splitlines():
        if not line.startswith(" "):
            members = outline[line] = {}
            continue
        name, mark, forms, default = re.fullmatch("  (.+?)(!?): ?(.*?)(?: ?= (.*))?", line).groups()
        members[name] = Member(bool(mark), frozenset(filter(None, forms.split(" | "))), default)
    return outline


def current():
    app = create_app(Service(Settings(), None, None))
    return _python() | _commands(typer.main.get_command(command_line)) | _data(app.openapi())


def _python():
    outline = {}
    for name in debtsim.__all__:
        thing = getattr(debtsim, name)
        outline[f"python {name}"] = _signature(thing) if inspect.isfunction(thing) else {}
        if inspect.isclass(thing):
            outline |= _class(name, thing)
    for error in (debtsim.InputError("where", "why"), debtsim.ServiceError("why")):
        attributes = {f".{name}": member() for name in vars(error)}
        outline[f"python {type(error).__name__}"] |= attributes
    for model in RESULT_MODELS:
        kind = model.model_fields["kind"].default if "kind" in model.model_fields else None
        for method in RESULT_METHODS:
            if kind and hasattr(model, method):
                outline[f"python result({kind}).{method}"] = _signature(getattr(model, method))
    return outline


def _class(name, cls):
    bases = {base.__name__ for base in cls.__mro__[1:-1] if not _is_ours(base)}
    outline = {f"python {name}": {"bases": member(*(base.lower() for base in bases))}}
    for base in filter(_is_ours, cls.__mro__):
        for attribute, value in vars(base).items():
            if re.match("[a-z]|__(init|enter|exit)__", attribute):
                if isinstance(value, property):
                    outline[f"python {name}"][f".{attribute}"] = member()
                elif inspect.isroutine(value):
                    outline[f"python {name}.{attribute}"] = _signature(getattr(cls, attribute))
    return outline


def _is_ours(cls):
    return cls.__module__.startswith("debtsim")


def _signature(function):
    members = {}
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, p in enumerate(parameters, 1):
        if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            members["*" if p.kind is p.VAR_POSITIONAL else "**"] = member()
            continue
        forms = [f"position {position}"] if p.kind is not p.KEYWORD_ONLY else []
        forms += ["keyword"] if p.kind is not p.POSITIONAL_ONLY else []
        forms += _choices(p.annotation)
        members[p.name] = member(*forms, required=p.default is p.empty, default=p.default)
    return members


def _choices(annotation):
    if get_origin(annotation) is Literal:
        return list(map(repr, get_args(annotation)))
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


def _commands(command, path="debtsim"):
    members, arguments = {}, 0
    for p in command.params:
        arguments += p.param_type_name == "argument"
        names = p.opts + p.secondary_opts if p.opts[0][0] == "-" else [f"argument {arguments}"]
        annotation = p.type_descriptor.annotation
        forms = _choices(annotation) or [_KINDS.get(annotation, "string")]
        forms += ["repeated"] if p.multiple or p.nargs == -1 else []
        default = p.default or None
        members |= dict.fromkeys(names, member(*forms, required=p.required, default=default))
    outline = {path: members}
    for name, inner in getattr(command, "commands", {}).items():
        outline |= _commands(inner, f"{path} {name}")
    return outline


def _data(openapi):
    """The routes, and all that has a schema."""
    schemas = _Schemas(openapi["components"]["schemas"])
    outline = schemas.outline
    for path, operations in openapi["paths"].items():
        for method, operation in operations.items():
            outline[f"{method.upper()} {path}"] = _route(operation, schemas)
    for name, model in [
        ("settings", Settings),
        ("python **options", _Options),
        ("file mapping", ColumnMapping),
        ("file of a series", calibration._SeriesFile),
        ("file of curves", calibration.CurvesFile),
    ]:
        schema = model.model_json_schema()
        schemas.named |= schema.pop("$defs", {})
        outline[name] = schemas.members(schema)
    prefix = Settings.model_config["env_prefix"]
    outline["settings"] = {prefix + k.upper(): v for k, v in outline["settings"].items()}
    outline["file presets"] = {name: member() for name in _presets(PresetBlock)}
    for table, internal in REPORTING_TABLES.items():
        columns = [column for column in metadata.tables[table].c if column.name not in internal]
        outline[f"table {table}"] = {column.name: member() for column in columns}
    for command, text in [("portfolio", PORTFOLIO_FILE), ("curve", CURVE_FILE)]:
        outline[f"debtsim {command} prints"] = dict.fromkeys(_printed(command, text), member())
    return outline


def _presets(block):
    own = list(getattr(block, "presets", []))
    return own + [name for inner in block.__subclasses__() for name in _presets(inner)]


def _printed(command, text):
    """These two commands' JSON has no schema."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "sample.csv")
        path.write_text(text)
        return json.loads(CliRunner().invoke(command_line, [command, str(path), "--json"]).stdout)


def _route(operation, schemas):
    members = {"operation": member(repr(operation["operationId"]))}
    for p in operation.get("parameters", []):
        members[f"{p['in']} {p['name']}"] = schemas.member(p["schema"], p["required"])
    for media, body in operation.get("requestBody", {}).get("content", {}).items():
        members[f"body {media}"] = schemas.member(body["schema"])
    for status, reply in operation["responses"].items():
        if status < "400" or operation["operationId"] == "get_run":  # errors are alike everywhere
            for media, body in reply.get("content", {"": {}}).items():
                members[f"gives {status} {media}".strip()] = schemas.member(body.get("schema", {}))
    return members


def _short(name):
    """Pydantic tells namesakes apart by their modules, as in a__b__result__Standing."""
    words = re.findall("[^_]+", "_".join(name.split("__")[-3:]))
    return "".join(word[0].upper() + word[1:] for word in words)


class _Schemas:
    def __init__(self, named):
        self.named, self.outline = dict(named), {}

    def member(self, schema, required=False):
        return member(*self._forms(schema), required=required, default=schema.get("default"))

    def members(self, schema):
        required = schema.get("required", [])
        return {k: self.member(v, k in required) for k, v in schema["properties"].items()}

    def _forms(self, schema, name=None):
        if "$ref" in schema:
            name = schema["$ref"].rpartition("/")[2]
            return self._forms(self.named[name], name)
        if options := schema.get("anyOf") or schema.get("oneOf"):
            return [form for option in options for form in self._forms(option)]
        if "const" in schema or "enum" in schema:
            return list(map(repr, schema.get("enum") or [schema["const"]]))
        if "properties" in schema:
            name = _short(name or schema.get("title") or "_".join(["form", *schema["properties"]]))
            if name not in self.outline:
                self.outline[name] = {}  # it may hold itself
                self.outline[name] = self.members(schema)
            return [name]
        if schema.get("type") == "array":
            items = schema.get("prefixItems") or [schema.get("items", {})]
            return [f"[]{form}" for item in items for form in self._forms(item)]
        if schema.get("type") == "object":
            values = schema.get("additionalProperties", {})
            return [f"{{}}{form}" for form in self._forms({} if values is True else values)]
        return [schema.get("type", "any")]
