"""The base of every part of a result."""

from pydantic import BaseModel, ConfigDict


class Figures(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, use_attribute_docstrings=True)
