"""Where each kind of saved input is, under `/v1`. The routes and the client share it."""

from debtsim.storage.inputs import InputKind

INPUT_PATHS: dict[InputKind, str] = {
    "portfolio": "portfolios",
    "curve": "curves",
    "model": "models",
    "strategy": "strategies",
    "series": "series",
    "futures": "futures",
    "scenarios": "scenarios",
}
