"""A warning as data. `reports/notices` puts it into words, for the face that shows it."""

from typing import Any

from pydantic_core import to_jsonable_python

from debtsim.simulator.figures import Figures


class Notice(Figures):
    """What a warning was worded from. Its code and values may change between releases."""

    code: str
    field: str
    """The field of the request that it is about, if there is one."""
    values: dict[str, Any]
    under: str | None = None
    """The rival model that it is about, if it is not the request's own."""

    def of_rival(self, name: str) -> "Notice":
        return self.model_copy(update={"under": name})


def notice(code: str, field: str = "", /, **values: object) -> Notice:
    """The values are kept as JSON has them, so that a stored notice reads as a fresh one does."""
    return Notice(code=code, field=field, values=to_jsonable_python(values))
