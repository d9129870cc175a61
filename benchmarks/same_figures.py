"""Whether a change to the code leaves every figure as it was, on fixed seeds.

    python -m benchmarks.same_figures write FILE    # before the change
    python -m benchmarks.same_figures check FILE    # after it

Standard errors are shown apart. The exit status is 1 if another figure moves by more than 1e-9.
"""

import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import debtsim
from benchmarks.timing import Report
from tests.builders import bolder, case, fault, numbers, tight_market, whole_book
from tests.shared import ROOT

ERROR = re.compile(r"_se\b|tie_within_errors|precision\.achieved")
_TOLERANCE = 1e-9


def results() -> Iterator[tuple[str, Any]]:
    requests = {"reference: bolder-2002": bolder(), "us-replay-2015": case("us-replay-2015")}
    requests["Sobol points"] = whole_book(1) | {"sampling": "sobol", "paths": 4096}
    requests["costs alone"] = whole_book(2) | {"detail": "costs"}
    for seed in range(4):
        requests[f"every kind of debt, {seed}"] = whole_book(seed)
        requests[f"a tight market, {seed}"] = tight_market(seed)
    for name in ("canada-long-run", "canada-switch", "low-income", "foreign-floater"):
        requests[name] = fault(name, paths=500)
    for name, request in requests.items():
        yield name, debtsim.simulate(request)
    for name in ("bolder-2002", "us-treasury", "emerging-economy", "oil-exporter"):
        path = ROOT / "examples" / f"{name}.yaml"
        yield name, debtsim.simulate(debtsim.load_request(path))
        for analysis in (debtsim.stress_test, debtsim.sweep):
            yield (
                f"  {analysis.__name__} of {name}",
                analysis(debtsim.load_request(path, paths=300)),
            )


def main() -> int:
    action, path = sys.argv[1], Path(sys.argv[2])
    found = {name: dict(numbers(result.model_dump())) for name, result in results()}
    if action == "write":
        path.write_text(json.dumps(found))
        return 0
    report = Report()
    for name, before in json.loads(path.read_text()).items():
        after = found[name]
        moves = {
            k: abs(after.get(k, float("inf")) - x) / max(abs(x), 1e-3) for k, x in before.items()
        }
        worst = max((k for k in moves if not ERROR.search(k)), key=moves.__getitem__)
        errors = max(moves[k] for k in moves if ERROR.search(k))
        same = moves[worst] <= _TOLERANCE
        report(
            name, f"{moves[worst]:.1e}, errors {errors:.1e}", "the same" if same else worst, same
        )
    return report.status


if __name__ == "__main__":
    sys.exit(main())
