"""Runs the scripts inside the transaction that `debtsim.storage.schema` has opened."""

from alembic import context

context.configure(connection=context.config.attributes["connection"])
context.run_migrations()
