"""The service against its own OpenAPI document."""

import json
import os
import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect, sync_playwright

import debtsim
from debtsim.api.paths import INPUT_PATHS
from debtsim.runs.registry import KINDS
from tests.shared import program

# FastAPI's schema cannot say that weights sum to 1, so a refusal of "valid" data is no fault.
CHECKS = (
    "not_a_server_error,status_code_conformance,"
    "content_type_conformance,response_schema_conformance"
)


def press_execute_everywhere(stack, headers=None):
    """Sends each route its examples, in the order of Swagger UI's page."""
    operations = [
        (method, path, operation)
        for path, methods in stack.http.get("/openapi.json").json()["paths"].items()
        for method, operation in methods.items()
    ]
    tags = [tag["name"] for tag in stack.http.get("/openapi.json").json()["tags"]]
    operations.sort(key=lambda found: tags.index(found[2]["tags"][0]))
    for method, path, operation in operations:
        values = {"path": {}, "query": {}}
        for parameter in operation.get("parameters", []):
            if parameter["required"] or "examples" in parameter:
                values[parameter["in"]][parameter["name"]] = parameter["examples"]["example"][
                    "value"
                ]
        bodies = [("", None)]
        if "requestBody" in operation:
            media_type, content = next(iter(operation["requestBody"]["content"].items()))
            named = [json.dumps(one["value"]) for one in content.get("examples", {}).values()]
            bodies = [(media_type, body) for body in named or [content["example"]]]
        for media_type, body in bodies:
            yield (
                operation["operationId"],
                stack.http.request(
                    method,
                    path.format(**values["path"]),
                    params=values["query"],
                    content=body,
                    headers={"Content-Type": media_type} | (headers or {}),
                ),
            )


def test_every_routes_example_runs(either):
    replies = list(press_execute_everywhere(either))
    assert len(replies) > 45
    assert {name: reply.text for name, reply in replies if not reply.is_success} == {}


def test_schemathesis_finds_no_server_error_and_no_reply_outside_the_schema(own_stack):
    stack = own_stack("postgres", max_work=200_000)
    key = stack.command("keys", "create", "fuzzer", "--role", "admin").stdout.strip()
    server = stack.serve()
    for name, _ in press_execute_everywhere(stack, {"Authorization": f"Bearer {key}"}):
        if name == "get_schedule":
            break  # there is now something for each route to find, and nothing is deleted
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{stack.url}/openapi.json"]
    command += ["--header", f"Authorization: Bearer {key}", "--checks", CHECKS]
    # Its coverage phase takes many minutes, so it is asked for by name.
    command += ["--phases", os.environ.get("DEBTSIM_FUZZ_PHASES", "examples,fuzzing")]
    command += ["--max-examples", os.environ.get("DEBTSIM_FUZZ_EXAMPLES", "10"), "--seed", "1"]
    command += ["--suppress-health-check", "all", "--request-timeout", "120", "--no-color"]
    done = subprocess.run(command, cwd=stack.folder, capture_output=True, text=True, timeout=3000)
    print(done.stdout)
    assert done.returncode == 0, done.stderr
    assert len(server.logged(caller="fuzzer")) > 300
    assert not server.logged(level="error")


@pytest.fixture
def browser():
    chromium = program("chromium")
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    # No name resolves, so the page has nothing but the server.
    flags.append("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


def test_swagger_ui_loads_offline_takes_a_key_and_runs_the_example(browser, own_stack):
    stack = own_stack()
    key = stack.command("keys", "create", "desk", "--role", "analyst").stdout.strip()
    stack.serve()
    page, fetched = browser.new_page(), []
    page.on("request", lambda request: fetched.append(request.url))
    page.goto(f"{stack.url}/docs")

    def execute(operation, status):
        block = page.locator(f".opblock[id$='-{operation}']")
        if "is-open" not in block.get_attribute("class"):
            block.locator(".opblock-summary-control").click()
        block.get_by_role("button", name="Execute").click()
        answer = block.locator(".live-responses-table tbody")
        expect(answer.locator(".response-col_status")).to_contain_text(status, timeout=120_000)
        return json.loads(answer.locator("pre").first.text_content())

    execute("submit_simulation", "401")
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".modal-ux input").fill(key)
    page.locator(".modal-ux button.authorize").click()
    page.locator(".modal-ux button.btn-done").click()
    assert execute("submit_simulation", "202")["owner"] == "desk"
    result = execute("get_result", "200")
    assert [strategy["name"] for strategy in result["strategies"]] == ["short", "long"]
    assert execute("upload_portfolio", "201")["version"] == 1
    assert [url for url in fetched if not url.startswith((stack.url, "data:", "blob:"))] == []


def test_schemas_have_names_of_their_own_and_the_client_follows_the_operations(laptop):
    document = laptop.http.get("/openapi.json").json()
    # Pydantic tells namesakes apart by their modules, and a generated client would keep that.
    assert [name for name in document["components"]["schemas"] if "__" in name] == []
    # One method takes every kind of run, and a few take every kind of saved input.
    by_kind = "|".join({*KINDS, *INPUT_PATHS, *INPUT_PATHS.values()})
    methods = {
        re.sub("^(get|list)_", "", operation["operationId"])
        for path, operations in document["paths"].items()
        for operation in operations.values()
        if path.startswith("/v1") and not re.search(f"_({by_kind})", operation["operationId"])
    }
    assert methods - set(dir(debtsim.Client)) == {"report"}  # which write_report fetches
