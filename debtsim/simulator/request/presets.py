"""The parameters of Bolder (2002), Tables 1 to 3. They are history: Canada, to 2001."""

from typing import Any, ClassVar

from pydantic import model_validator

from debtsim.simulator.request.fields import Block, require_known

Presets = dict[str, dict[str, Any]]

# Table 1, turned from per cent into fractions.
CYCLES: Presets = {
    "bolder-2002-gdp": {
        "transition": [[0.5348, 0.4652], [0.0408, 0.9592]],
        "means": [0.002818, 0.021261],
        "ar": [0.1773, 0.4735, 0.3068, -0.0965],
        "sigma": 0.007247,
        "measure": "nominal",
    },
    "bolder-2002-industrial-production": {
        "transition": [[0.8656, 0.1344], [0.02, 0.98]],
        "means": [0.001121, 0.009697],
        "ar": [0.3976, -0.0188, 0.1023, -0.1458],
        "sigma": 0.006225,
        "measure": "real",
    },
}

# Table 2, started at θ, with the flat-curve λ of Figure 8 and the lead of Figure 12.
CURVES: Presets = {
    "bolder-2002-cir": {
        "kind": "cir",
        "factors": [
            {
                "kappa": 0.993,
                "theta": 0.033,
                "sigma": 0.101,
                "risk_price": -0.315,
                "initial": 0.033,
            },
            {"kappa": 0.065, "theta": 0.015, "sigma": 0.06, "risk_price": -0.103, "initial": 0.015},
        ],
        "recession_risk_price": -0.05,
        "lead_quarters": 4,
    }
}

# Table 3, in billions of Canadian dollars a quarter.
FISCAL_CASES: Presets = {
    f"bolder-2002-case-{case}": {
        "basis": "overall",
        "initial": 1,
        "mean": mean,
        "reversion": reversion,
        "recession_impact": -size,
        "volatility": size,
    }
    for case, (mean, reversion, size) in enumerate(
        [(0, 0.4, 1), (3, 0.4, 3), (0, 0.7, 1), (3, 0.7, 3)], start=1
    )
}


def named(value: Any) -> Any:
    """A bare name stands for `{preset: name}`."""
    return {"preset": value} if isinstance(value, str) else value


class PresetBlock(Block):
    presets: ClassVar[Presets]

    preset: str | None = None
    """Historical parameters by name. Fields given beside it replace the preset's."""

    @model_validator(mode="before")
    @classmethod
    def _fill_from_preset(cls, value: Any) -> Any:
        value = named(value)
        if not isinstance(value, dict) or value.get("preset") is None:
            return value
        name = str(value["preset"])
        require_known(["preset"], "preset", name, cls.presets)
        return cls.presets[name] | value
