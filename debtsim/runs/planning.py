"""From what was submitted to a run that is ready to be queued."""

from typing import TYPE_CHECKING, Literal

from debtsim.runs.references import Resolver
from debtsim.runs.registry import KINDS
from debtsim.runs.run import Json, Limits
from debtsim.storage.runs import Plan

if TYPE_CHECKING:
    RunKind = str
else:
    RunKind = Literal[*KINDS]


def plan_run(kind: str, document: Json, resolver: Resolver, limits: Limits) -> Plan:
    run = KINDS[kind].load().submitted(document, resolver)
    # A worker of release 0.1.0, which may still be running, reads the kind from the share.
    shares = [{"kind": kind} | share for share in run.split(limits)]
    seed, warnings = getattr(run.request, "seed", None), list(dict.fromkeys(resolver.warnings))
    return Plan(kind, run.request.model_dump_json(), shares, seed, resolver.inputs, warnings)
