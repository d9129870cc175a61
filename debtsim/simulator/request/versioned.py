"""The base of the documents that state their own `format_version`."""

from collections.abc import Mapping
from typing import Any, ClassVar

from pydantic import BaseModel, model_validator

from debtsim.simulator.errors import InputError
from debtsim.simulator.request.fields import Block, FieldError
from debtsim.simulator.versions import Format, upgraded_document


class Versioned(BaseModel):
    """A document that users keep. It is upgraded before its fields are checked."""

    kept_as: ClassVar[Format]

    format_version: int = 1
    """Of this document's layout. Later releases read every earlier one."""

    @classmethod
    def _may_be_old(cls, fields: Mapping[str, Any]) -> bool:
        return True

    @model_validator(mode="before")
    @classmethod
    def _up_to_date(cls, value: Any) -> Any:
        if not isinstance(value, Mapping) or not cls._may_be_old(value):
            return value
        try:
            return upgraded_document(cls.kept_as, value)
        except InputError as error:
            raise FieldError(["format_version"], error.problems[0].message) from None


class VersionedRequest(Versioned, Block):
    kept_as = "request"
