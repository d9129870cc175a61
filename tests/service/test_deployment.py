"""The Docker files are read, and their commands run as plain processes. No image is built."""

import re
import subprocess
import sys
import tomllib

import yaml

import debtsim
from debtsim.workers.settings import Settings
from tests.servers import until
from tests.service.helpers import SMALL
from tests.shared import ROOT

TEXT = (ROOT / "docker-compose.yml").read_text()
COMPOSE = yaml.safe_load(TEXT)
SERVICES = COMPOSE["services"]


def test_no_secret_has_a_default():
    assert set(re.findall(r"(?<!\$)\$\{(\w+)(..)", TEXT)) == {
        ("POSTGRES_PASSWORD", ":?"),
        ("REDIS_PASSWORD", ":?"),
    }
    for service in SERVICES.values():
        for name, value in service["environment"].items():
            assert not re.search("PASSWORD|AUTH", name) or value.startswith("${")


def test_the_services_fit_together():
    assert set(SERVICES) == {"postgres", "redis", "migrate", "api", "worker", "scheduler"}
    settings = {f"DEBTSIM_{name.upper()}" for name in Settings.model_fields}
    for name, service in SERVICES.items():
        assert ("test" in service["healthcheck"]) == (name != "migrate")
        assert ("ports" in service) == (name == "api")
        assert {v for v in service["environment"] if v.startswith("DEBTSIM_")} <= settings
        assert {v.split(":")[0] for v in service.get("volumes", [])} <= set(COMPOSE["volumes"])
        if name in ("api", "worker", "scheduler"):
            assert "completed" in service["depends_on"]["migrate"]["condition"]


def test_the_image_gets_every_package_and_is_not_root():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    needed = {
        *project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"],
        *project["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"],
        "requirements.txt",
    }
    needed |= {"pyproject.toml", project["project"]["readme"], *project["project"]["license-files"]}
    assert set(re.findall("^!(.+)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)) == needed
    assert "\nUSER debtsim\n" in (ROOT / "Dockerfile").read_text()


def test_the_same_commands_and_health_checks_as_plain_processes(own_stack, postgres, tmp_path):
    stack = own_stack("redis", database_url=postgres.new_database())

    def healthy(name):
        form, *words = SERVICES[name]["healthcheck"]["test"]
        words = [w.replace("$$", "$").replace(":8000", f":{stack.port}") for w in words]
        line = ["sh", "-c", *words] if form == "CMD-SHELL" else [sys.executable, *words[1:]]
        return subprocess.run(line, env=stack.env, capture_output=True).returncode == 0

    stack.command(*SERVICES["migrate"]["command"])
    key = stack.command("keys", "create", "first", "--role", "admin").stdout
    for name in ("api", "worker", "scheduler"):
        stack.env["DEBTSIM_HEALTH_FILE"] = str(tmp_path / f"{name}-alive")
        command = [word.replace("0.0.0.0", "127.0.0.1") for word in SERVICES[name]["command"]]
        assert name == "api" or not healthy(name)
        process = stack.start(*command, *(["--port", str(stack.port)] if name == "api" else []))
        process.wait_for("startup complete" if name == "api" else "ready to")
        until(lambda name=name: healthy(name), what=f"{name} to be healthy")
    with debtsim.Client(stack.url, key) as client:
        assert client.simulate(SMALL, timeout=120) == debtsim.simulate(SMALL)
    for process in stack.processes:
        process.terminate()
    assert [process.wait(30) for process in stack.processes] == [0, 0, 0]
