"""The base of requests and results: models that do at import only what every run needs."""

import ast
import inspect
import sys
from functools import cache
from itertools import pairwise

from pydantic import BaseModel, ConfigDict, GetJsonSchemaHandler
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema


class Described(BaseModel):
    """The string under a field is its description.

    pydantic's `use_attribute_docstrings` would parse every model's source at import, a tenth of
    a short command's time. Here it is parsed when a schema or a report asks.
    """

    model_config = ConfigDict(defer_build=True)

    @classmethod
    def __get_pydantic_json_schema__(
        cls, core_schema: CoreSchema, handler: GetJsonSchemaHandler, /
    ) -> JsonSchemaValue:
        schema = handler(core_schema)
        for name, field in handler.resolve_ref_schema(schema).get("properties", {}).items():
            if text := description(cls, name):
                field["description"] = text
        return schema


def description(model: type[BaseModel], field: str) -> str:
    if (info := model.model_fields.get(field)) and info.description:
        return info.description
    owner = next((each for each in model.__mro__ if field in inspect.get_annotations(each)), None)
    return "" if owner is None else _docstrings(owner).get(field, "")


@cache
def _docstrings(model: type) -> dict[str, str]:
    found = {}
    for definition in _source(model.__module__).body:
        if isinstance(definition, ast.ClassDef) and definition.name == model.__name__:
            for pair in pairwise(definition.body):
                match pair:
                    case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        found[name] = inspect.cleandoc(text)
    return found


@cache
def _source(module: str) -> ast.Module:
    try:
        return ast.parse(inspect.getsource(sys.modules[module]))
    except (OSError, TypeError):  # a user's subclass, typed at a prompt
        return ast.parse("")
