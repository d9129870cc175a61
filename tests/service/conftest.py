from contextlib import ExitStack, closing

import pytest

from debtsim.storage.schema import migrate
from tests.servers import Postgres, Redis, Stack


@pytest.fixture(scope="session")
def laptop(tmp_path_factory):
    """`debtsim serve` with nothing set up, but that it splits runs early."""
    with closing(Stack(tmp_path_factory.mktemp("laptop"), strategies_per_job=5)) as stack:
        stack.serve()
        yield stack


@pytest.fixture(scope="session")
def cluster(tmp_path_factory, postgres):
    """Postgres, Redis, the API and two workers."""
    folder = tmp_path_factory.mktemp("cluster")
    with closing(Redis(folder)) as redis:
        urls = {"database_url": postgres.new_database(), "redis_url": redis.url}
        with closing(Stack(folder, strategies_per_job=5, **urls)) as stack:
            stack.command("migrate")
            workers = [stack.start("worker") for _ in range(2)]
            stack.serve()
            for worker in workers:
                worker.wait_for("ready to work")
            yield stack


@pytest.fixture(params=["laptop", "cluster"])
def either(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def own_stack(tmp_path):
    """Makes a stack, with nothing of debtsim's started, whose servers the test may break."""
    with ExitStack() as made:

        def make(*servers, **settings):
            postgres = redis = None
            if "postgres" in servers:
                postgres = made.enter_context(closing(Postgres()))
                settings["database_url"] = postgres.new_database()
            if "redis" in servers:
                redis = made.enter_context(closing(Redis(tmp_path)))
                settings["redis_url"] = redis.url
            stack = made.enter_context(closing(Stack(tmp_path, **settings)))
            stack.postgres, stack.redis = postgres, redis
            if postgres:
                migrate(stack.database)
            return stack

        yield make
