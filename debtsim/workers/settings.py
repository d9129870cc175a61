"""The `DEBTSIM_*` variables. `docs/operations.md` lists them for administrators."""

import os
from pathlib import Path

from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from debtsim.simulator import limits
from debtsim.simulator.errors import InputError, Problem


def _usual_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path("~/.local/share")) / "debtsim"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="DEBTSIM_", env_ignore_empty=True)

    database_url: str | None = Field(None, repr=False)
    redis_url: str | None = Field(None, repr=False)
    data_dir: Path = Field(default_factory=_usual_data_dir)

    threads: int | None = Field(None, ge=1)
    niceness: int = Field(10, ge=0, le=19)
    strategies_per_job: int = Field(100, ge=1)
    lease_seconds: float = Field(20, ge=3, le=86_400)
    max_attempts: int = Field(3, ge=1)
    health_file: Path | None = None

    max_body_bytes: int = Field(limits.FILE_BYTES, ge=1024, le=limits.FILE_BYTES)
    max_work: int = Field(2_000_000_000, ge=1)
    max_queued_runs: int = Field(1_000, ge=1)


def from_environment() -> Settings:
    try:
        return Settings()
    except ValidationError as failure:
        problems = [
            Problem(
                f"DEBTSIM_{error['loc'][0]}".upper(),
                f"{error['msg'].replace('Input should be', 'expected')}, got {error['input']!r}",
            )
            for error in failure.errors()
        ]
    raise InputError(*problems[0], problems[1:])
