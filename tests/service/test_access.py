import re
from contextlib import closing

import pytest

import debtsim
from debtsim.storage import keys
from tests.servers import Redis, Stack
from tests.service.helpers import SMALL, problem

OPEN = {"/health", "/ready"}


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    """It has a queue and no worker, so its runs stay queued."""
    folder = tmp_path_factory.mktemp("guarded")
    limits = {"max_queued_runs": 3, "max_body_bytes": 100_000}
    with (
        closing(Redis(folder)) as redis,
        closing(Stack(folder, redis_url=redis.url, **limits)) as stack,
    ):
        stack.serve()

        def new_key(name, role):
            with stack.database.write() as connection:
                return keys.create(connection, name, role)

        stack.new_key = new_key
        yield stack


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


def test_every_route_with_no_key_a_revoked_key_and_too_weak_a_role(guarded):
    reader, revoked = guarded.new_key("viewer", "reader"), guarded.new_key("left", "admin")
    guarded.command("keys", "revoke", "left")
    paths = guarded.http.get("/openapi.json").json()["paths"]
    routes = [(method.upper(), path) for path in paths.keys() - OPEN for method in paths[path]]
    assert len(routes) > 40
    for method, path in routes:
        url = re.sub(r"\{\w+\}", "1", path)
        for headers in ({}, bearer(revoked), bearer("debtsim_unknown"), {"Authorization": reader}):
            reply = guarded.http.request(method, url, headers=headers)
            problem(reply, 401)
            assert reply.headers["www-authenticate"] == "Bearer"
        reply = guarded.http.request(method, url, headers=bearer(reader))
        if method == "GET":  # no role is weaker than this, and it may read
            assert reply.status_code in (200, 404), (url, reply.text)
        else:
            assert "role analyst" in problem(reply, 403)["detail"]
    assert all(guarded.http.get(path).status_code == 200 for path in OPEN)


def test_only_the_owner_or_an_admin_changes_a_run_batch_or_schedule(guarded):
    roles = {"desk-a": "analyst", "desk-b": "analyst", "head": "admin"}
    owner, other, admin = (debtsim.Client(guarded.url, guarded.new_key(*r)) for r in roles.items())
    run = owner.submit(SMALL, idempotency_key="k")["id"]
    assert other.submit(SMALL, idempotency_key="k")["id"] != run
    batch = owner.submit_batch({"base": SMALL, "scenarios": [{"name": "a"}]})["id"]
    schedule = {"cron": "0 0 1 1 *", "time_zone": "UTC", "simulation": SMALL}
    owner.put_schedule("nightly", schedule)
    assert other.run(run)["owner"] == "desk-a"
    for method, arguments, allowed in [
        ("cancel_run", [run], owner),
        ("delete_run", [run], admin),
        ("cancel_batch", [batch], admin),
        ("delete_batch", [batch], owner),
        ("put_schedule", ["nightly", schedule], admin),
        ("delete_schedule", ["nightly"], owner),
    ]:
        with pytest.raises(debtsim.ServiceError, match=r"403: .* belongs to 'desk-a'"):
            getattr(other, method)(*arguments)
        getattr(allowed, method)(*arguments)


def test_limits_on_queued_runs_and_on_the_body(guarded):
    key = guarded.new_key("busy", "analyst")
    client = debtsim.Client(guarded.url, key)
    client.submit_batch({"base": SMALL, "scenarios": [{"name": n} for n in "abc"]})
    runs = [client.submit(SMALL)["id"] for _ in range(3)]  # the batch took none of their room
    refused = guarded.http.post("/v1/simulations", json=SMALL, headers=bearer(key))
    assert "limit of 3" in problem(refused, 429)["detail"]
    assert refused.headers["retry-after"]
    with pytest.raises(debtsim.ServiceError, match="429"):
        client.submit_batch({"base": SMALL, "scenarios": [{"name": "d"}]})
    client.cancel_run(runs[0])
    assert client.submit(SMALL)["status"] == "queued"

    headers = bearer(key) | {"Content-Type": "application/json"}
    for path in ("/v1/simulations", "/v1/portfolios/x/file"):
        for body in (b" " * 100_001, iter([b" " * 60_000] * 2)):  # with a length, and without
            problem(guarded.http.post(path, content=body, headers=headers), 413)
    problem(
        guarded.http.post("/v1/curves/x/file", files={"file": b"1" * 100_001}, headers=bearer(key)),
        413,
    )


def test_keys_from_the_command_line(own_stack):
    stack = own_stack()
    refusal = stack.command("serve", "--host", "0.0.0.0", "--port", stack.port, status=2).stderr
    assert "debtsim keys create" in refusal
    stack.serve()
    assert stack.http.get("/v1/runs").status_code == 200
    key = stack.command("keys", "create", "desk", "--role", "analyst").stdout.strip()
    problem(stack.http.get("/v1/runs"), 401)
    assert stack.http.get("/v1/runs", headers=bearer(key)).status_code == 200
    assert "in use" in stack.command("keys", "create", "desk", "--role", "admin", status=2).stderr
    stack.command("keys", "revoke", "desk")
    assert re.match(r"desk +analyst .* revoked", stack.command("keys", "list").stdout)
    problem(stack.http.get("/v1/runs"), 401)  # the last key is gone, and the server stays shut
    stored = b"".join(path.read_bytes() for path in stack.folder.rglob("*") if path.is_file())
    assert b"desk" in stored
    assert key.encode() not in stored


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://site.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": "rebound.example"},
        {"Host": "localhost.example"},
        {"Host": "[bad"},
        {"X-Forwarded-For": "192.0.2.1"},
    ],
)
def test_a_server_with_no_keys_refuses_other_sites(laptop, headers):
    for reply in (
        laptop.http.get("/v1/runs", headers=headers),
        laptop.http.post("/v1/portfolios/x/file", content="a,b", headers=headers),
    ):
        if "Host" in headers and reply.status_code == 400:
            continue  # not a host's name at all
        assert "serves only its own machine" in problem(reply, 403)["detail"]
        assert "access-control-allow-origin" not in reply.headers


def test_a_server_with_no_keys_serves_its_own_page(laptop):
    own = {"Origin": laptop.url, "Sec-Fetch-Site": "same-origin"}
    assert laptop.http.post("/v1/simulations", json=SMALL, headers=own).status_code == 202
    assert laptop.http.get("/docs").headers["x-frame-options"] == "DENY"
