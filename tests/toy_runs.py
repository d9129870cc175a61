"""Two made-up kinds of run. Each is a class here, and an entry in the registry."""

import json

import debtsim
from debtsim.reports.document import Column, Document, Section, Table
from debtsim.runs.run import Run, even_shares
from debtsim.runs.simulation import SimulatedRun
from debtsim.simulator.request.fields import Block
from debtsim.simulator.result import VersionedResult


class ToyResult(VersionedResult):
    engine_version: str = debtsim.__version__
    warnings: list[str] = []  # noqa: RUF012 (pydantic copies it)
    amount: float


class Principal(ToyResult):
    pass


class Interest(ToyResult):
    pass


def shown(title, result):
    table = Table(title, [Column("Amount")], [[result.amount]])
    return Document(title, "A toy", [], result.warnings, [Section(title, [table])])


class PrincipalRun(SimulatedRun):
    """Adds up a simulation's securities. It has the least that a kind of run needs."""

    result_type = Principal

    def compute(self, control):
        return Principal(amount=sum(line.amount for line in self.request.portfolio.securities))

    @classmethod
    def document(cls, result, request, strategies=()):
        return shown("Principal owed", result)


class Deposit(Block):
    rate: float
    years: int


class InterestRun(Run):
    """The interest that 100 earns. It has a request of its own, and three jobs."""

    request_type, result_type, example = Deposit, Interest, {"rate": 0.05, "years": 10}

    def compute(self, control):
        return self.join([self.work({"first": 0, "last": self.request.years}, control)])

    def split(self, limits):
        return even_shares(self.request.years, 3)

    def work(self, share, control):
        rate, years = self.request.rate, range(share["first"], share["last"])
        return json.dumps(sum(100 * rate * (1 + rate) ** year for year in years))

    def join(self, parts):
        return Interest(amount=sum(map(json.loads, parts)))

    @classmethod
    def document(cls, result, request, strategies=()):
        return shown("Interest earned", result)
