"""Every kind of fit that gives a model, in each shape, refitted five times by a real schedule.

    python -m benchmarks.refits FOLDER [WORD ...]

FOLDER holds the data of `examples/us-calibration.yaml`, and the WTI futures. Each schedule starts
from the saved model of `examples/us-treasury.yaml`. Words choose among the cases. The exit status
is 1 if a firing fails, or does not run on its own fit.
"""

import argparse
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any

import debtsim
from debtsim.runs.saved_fits import BLOCKS
from tests.servers import Stack
from tests.service.refitting import fire

Fit = dict[str, Any]

_NIGHTS = 5
_SERIES = {
    "real": "macro/GDPC1.csv",
    "gdp": "macro/GDP.csv",
    "prices": "macro/CPIAUCSL.csv",
    "balance": "fiscal/MTSDS133FMS.csv",
    "interest": "fiscal/A091RC1Q027SBEA.csv",
}


def _upload(client: debtsim.Client, folder: Path) -> None:
    for name, file in _SERIES.items():
        client.upload("series", name, folder / file)
    client.upload("series", "pound", folder / "macro/fred-md-2026-01.csv", column="EXUSUKx")
    client.upload("curve", "zero", folder / "curves/us-liu-wu-zero-monthly.csv")
    oil = folder / "commodities"
    client.upload("futures", "oil", oil / "wti-nearby-daily.csv", expiries=oil / "wti-expiries.csv")


def _cases(client: debtsim.Client) -> dict[str, Fit]:
    def earlier(fit: Fit) -> Fit:
        return {"run": client.wait(client.submit(fit, kind="fit")["id"])["id"]}

    def flow(name: str, unit: str, per: str) -> Fit:
        return {"series": {"saved": name}, "unit": unit, "per": per}

    window = {"start": "1990", "end": "2023-06-30"}
    growth = {"series": {"saved": "real"}, "measure": "real", "outliers": "drop", "starts": 8}
    growth |= {"peak": "recessions"}
    prices = {"series": {"saved": "prices"}}
    budget = {
        "balance": flow("balance", "million", "period"),
        "interest": flow("interest", "billion", "year"),
        "gdp": flow("gdp", "billion", "year"),
    }
    curves = {"curves": {"saved": "zero"}, "tenors": ["3M", "6M", "1Y", "2Y", "5Y", "7Y", "10Y"]}
    cycle, inflation = {"kind": "cycle"} | window | growth, {"kind": "inflation"} | window | prices
    fiscal = {"kind": "fiscal"} | window | budget
    linked = {"cycle": earlier(cycle)}
    longer = earlier(cycle | {"start": "1975", "end": "2019", "outliers": "keep"})
    cir = {"kind": "cir", "starts": 2, "means": "sample"} | window | curves
    affine = {"kind": "regime_affine", "starts": 2} | window | curves
    siegel = {"kind": "nelson_siegel", "dic": False, "step": "quarter"} | window | curves
    breaks = {"kind": "change_point", "particles": 200} | window | curves
    macro = {"macro": {"prices": prices | {"transform": "growth"}}}
    whole = {"kind": "calibrate", "cycle": growth, "fiscal": budget, "curve": cir} | window
    nominal = growth | {"series": {"saved": "gdp"}, "measure": "nominal"}
    fx = {"kind": "fx", "series": {"saved": "pound"}, "quoted": "average"} | window
    oil = {"futures": {"saved": "oil"}}
    daily = {"kind": "svensson_futures", "start": "2018", "end": "2018", "particles": 100} | oil
    return {
        "cycle, default lags": cycle,
        **{f"cycle, {lags} lags": cycle | {"lags": lags} for lags in (0, 2, 4)},
        "cycle, 3 regimes": cycle | {"regimes": 3, "lags": 0, "peak": "best"},
        "inflation": inflation,
        "inflation, with a cycle": inflation | linked,
        "fiscal": fiscal,
        "fiscal, with a cycle and timing noise": fiscal | linked | {"timing_noise": True},
        **{f"cir, {count} factors": cir | {"factors": count} for count in (1, 2, 3)},
        "cir, with a cycle and inflation": cir | linked | {"inflation": earlier(inflation)},
        "regime_affine": affine,
        "regime_affine, with a cycle": affine | {"cycle": longer, "start": "1980", "end": "2019"},
        "nelson_siegel": siegel,
        "nelson_siegel, 4 factors": siegel | {"factors": 4},
        "nelson_siegel, Wishart": siegel | {"volatility": "wishart"},
        "nelson_siegel, random walk": siegel | {"dynamics": "random_walk"},
        "change_point": breaks,
        "change_point, with a macro variable": breaks | macro,
        "change_point, updated": breaks | {"previous": earlier(breaks | {"end": "2022"})},
        "calibrate": whole | {"inflation": prices},
        "calibrate, nelson_siegel": whole | {"inflation": prices, "curve": siegel},
        "calibrate, without inflation": whole | {"cycle": nominal},
        "fx": fx,
        "fx, with a cycle and a drift": fx | linked | {"drift": "sample"},
        "regime_futures": {"kind": "regime_futures", "starts": 2, "samples": 0} | oil,
        "svensson_futures, 3 factors": daily | {"factors": 3, "volatility": "constant"},
        "svensson_futures, 4 factors, Wishart": daily | {"factors": 4, "volatility": "wishart"},
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("words", nargs="*")
    arguments, failures = parser.parse_args(), 0
    with tempfile.TemporaryDirectory() as folder, closing(Stack(folder)) as stack:
        stack.serve()
        _upload(stack.client, arguments.folder)
        cases = _cases(stack.client)
        assert {fit["kind"] for fit in cases.values()} == set(BLOCKS)
        for name, fit in cases.items():
            if arguments.words and not any(word in name for word in arguments.words):
                continue
            try:
                outcome = f"{len(fire(stack, [fit] * _NIGHTS))} of {_NIGHTS}"
            except (AssertionError, debtsim.InputError, debtsim.ServiceError) as failure:
                outcome, failures = f"FAILED: {failure!r}", failures + 1
            print(f"{name:40} {outcome}", flush=True)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
