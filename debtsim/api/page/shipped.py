"""The examples that the page offers as a start."""

from functools import cache
from typing import Literal, NamedTuple

from debtsim.readers.documents import read_document
from debtsim.readers.examples import examples_folder
from debtsim.readers.source import Source
from debtsim.runs.saved import Document, Draft
from debtsim.simulator.request import SimulationRequest, validate

ExampleName = Literal["us-treasury", "emerging-economy", "bolder-2002"]


class Example(NamedTuple):
    title: str
    about: str


EXAMPLES: dict[ExampleName, Example] = {
    "us-treasury": Example("United States", "Fitted to US data from 1990 to 2023."),
    "emerging-economy": Example("Emerging economy", "Fictional, with loans and dollar debt."),
    "bolder-2002": Example("Canada, 2002", "History: the parameters of Bolder (2002)."),
}


@cache
def request_of(name: ExampleName) -> Document:
    """With its presets and defaults written out."""
    path = examples_folder() / f"{name}.yaml"
    document = read_document(Source(path.name, path.read_bytes()))
    return validate(SimulationRequest, document).model_dump(mode="json")


def borrowed_model(name: ExampleName) -> Draft:
    """A model for a run on another debt to refer to, so that its result and report say so."""
    request = request_of(name)
    warning = (
        "the way that growth, interest rates, prices and the budget move is borrowed from the "
        f"example {EXAMPLES[name].title!r} ({request['currency']}, {request['as_of']}). It was not "
        "fitted for this debt and date, so the costs and risks are only an illustration."
    )
    cycle = request["model"]["cycle"] | {"start": None}
    return Draft({"cycle": cycle}, {"example": name}, [warning])
