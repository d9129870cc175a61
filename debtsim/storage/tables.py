"""The tables. A change here needs a migration, and a test holds the two together."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Column,
    Date,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

from debtsim.storage.columns import Document, Instant, Serial

# SQLite alters a table by copying it, and can only drop a constraint that has a name.
metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)


def _required(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, nullable=False)


def _format_version() -> Column[int]:
    """Of what the row packs, as `simulator/versions.py` counts them. A request states its own."""
    return _required("format_version", Integer)


def _of_run(**more: Any) -> Column[str]:
    return Column("run_id", Text, ForeignKey("runs.id", ondelete="CASCADE"), **more)


def _with_errors(*names: str, nullable: bool = False) -> list[Column[float]]:
    return [Column(name + end, Double, nullable=nullable) for name in names for end in ("", "_se")]


api_keys = Table(
    "api_keys",
    metadata,
    Column("digest", Text, primary_key=True),
    _required("name", Text),
    _required("role", Text),
    _required("created_at", Instant),
    Column("revoked_at", Instant),
)

inputs = Table(
    "inputs",
    metadata,
    Column("kind", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("version", Integer, primary_key=True),
    _required("owner", Text),
    _required("created_at", Instant),
    _required("source", Document),
    _required("warnings", Document),
    _required("content", Document),
    _format_version(),
)

schedules = Table(
    "schedules",
    metadata,
    Column("name", Text, primary_key=True),
    _required("owner", Text),
    _required("cron", Text),
    _required("time_zone", Text),
    _required("work", Document),
    _required("updated_at", Instant),
    Column("next_fire_at", Instant, index=True),  # null while paused
    Column("last_fired_at", Instant),
)

batches = Table(
    "batches",
    metadata,
    Column("number", Serial, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    _required("owner", Text),
    Column("label", Text),
    Column("schedule", Text),
    _required("scenarios", Document),
    _required("created_at", Instant),
    sqlite_autoincrement=True,
)

runs = Table(
    "runs",
    metadata,
    Column("number", Serial, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    _required("kind", Text),
    _required("status", Text),
    _required("queue", Text),
    _required("owner", Text),
    Column("label", Text, index=True),
    Column("batch_id", Text, ForeignKey("batches.id", ondelete="CASCADE"), index=True),
    Column("scenario", Text),
    Column("schedule", Text, index=True),
    Column("scheduled_for", Instant),
    Column("fit_id", Text),  # the run that this one waits for; it may since have been deleted
    Column("saved", Document),
    Column("seed", BigInteger),
    _required("engine_version", Text),
    _required("inputs", Document),
    _required("warnings", Document),
    Column("error", Document),
    _required("created_at", Instant),
    Column("started_at", Instant),
    Column("finished_at", Instant),
    Index(None, "status", "owner"),
    sqlite_autoincrement=True,
)

# Large texts have tables of their own, so that the rows that are polled stay small.
requests = Table("requests", metadata, _of_run(primary_key=True), _required("body", Text))
results = Table(
    "results", metadata, _of_run(primary_key=True), _required("body", Text), _format_version()
)

jobs = Table(
    "jobs",
    metadata,
    _of_run(primary_key=True),
    Column("part", Integer, primary_key=True),
    _required("share", Document),  # which of the run's work this is
    _format_version(),
    Column("status", Text, nullable=False, index=True),  # queued, running, done or dropped
    _required("attempts", Integer),
    _required("progress", Double),
    Column("worker", Text),
    Column("lease", Text),  # new at each claim; only its holder may write
    Column("heartbeat_at", Instant),
    Column("output", Text),  # kept until the run's other jobs are done
)

idempotency_keys = Table(
    "idempotency_keys",
    metadata,
    Column("owner", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    _required("fingerprint", Text),
    _of_run(index=True),
    Column("batch_id", Text, ForeignKey("batches.id", ondelete="CASCADE"), index=True),
)

# The next three, and `runs`, are for reporting tools too: `docs/database.md` describes them.
simulations = Table(
    "simulations",
    metadata,
    _of_run(primary_key=True),
    _required("as_of", Date),
    _required("currency", Text),
    _required("unit", Text),
    _required("horizon_years", Integer),
    _required("paths", Integer),
    _required("confidence", Double),
    _required("baseline", Text),
    _required("levels", LargeBinary),  # of the quantiles in `distributions`
)

strategy_summaries = Table(
    "strategy_summaries",
    metadata,
    _of_run(primary_key=True),
    Column("strategy", Text, primary_key=True),
    _required("position", Integer),
    *_with_errors("mean_yearly_charges", "difference_from_baseline"),
    *_with_errors("average_cost", "conditional_cost_volatility", nullable=True),
    UniqueConstraint("run_id", "position"),
)

cost_at_risk = Table(
    "cost_at_risk",
    metadata,
    _of_run(primary_key=True),
    Column("strategy", Text, primary_key=True),
    Column("year", Integer, primary_key=True),
    _required("year_end", Date),
    *_with_errors("mean", "std", "cost_at_risk", "relative_cost_at_risk", "tail_cost_at_risk"),
)

distributions = Table(
    "distributions",
    metadata,
    _of_run(primary_key=True),
    Column("strategy", Text, primary_key=True),
    _required("quantiles", LargeBinary),  # little-endian doubles: [each year and the total, level]
    _format_version(),
)
