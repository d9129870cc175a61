"""Installs debtsim from a wheel and from a git URL, each in a new environment, and uses it there.

Run it with `.venv/bin/python`, which has uv. The wheel is of the working tree, and the URL of HEAD.
"""

import ast
import hashlib
import json
import math
import os
import random
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
import urllib.request
import zipfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from uv import find_uv_bin

ROOT = Path(__file__).resolve().parents[1]
PINS = ROOT / "requirements.txt"
# A user's folder comes first on the import path of their script, and of `python -m debtsim`.
USERS_MODULES = ["api.py", "simulator.py", "storage.py", "cli.py", "client.py", "functions.py"]
USERS_MODULES += [f"{name}/__init__.py" for name in ("workers", "readers", "estimators")]
USERS_MODULES += ["migrations/__init__.py", "migrations/env.py"]
RECESSION, EXPANSION = -0.01, 0.01


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=900, **options)
    if done.returncode:
        sys.exit(f"failed: {' '.join(map(str, command))}\n{done.stdout}{done.stderr}")
    return done.stdout


@cache
def uv_settings():
    """uv does not read pip's configuration, so it is told where pip would look."""
    listed = run(sys.executable, "-m", "pip", "config", "list")
    pip = {name: ast.literal_eval(value) for name, value in re.findall("(?m)^(.+?)=(.*)", listed)}
    settings = {"UV_HTTP_TIMEOUT": "180", "UV_PYTHON_DOWNLOADS": "never"}
    for section in ("global", "install", ":env:"):
        for option, variable in [("index-url", "UV_DEFAULT_INDEX"), ("cert", "SSL_CERT_FILE")]:
            if value := pip.get(f"{section}.{option}"):
                settings[variable] = value
    return settings | dict(os.environ)


def uv(*arguments):
    # From ROOT, since uv would cut the pins' path at a space.
    return run(find_uv_bin(), *arguments, env=uv_settings(), cwd=ROOT)


def build(folder):
    """The wheel is made from the sdist, so it lacks whatever that does."""
    uv("build", "--python", sys.executable, "--build-constraints", PINS.name, "--out-dir", folder)
    (wheel,), (sdist,) = folder.glob("*.whl"), folder.glob("*.tar.gz")
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    files = {name for name in listed.split("\0") if (ROOT / name).is_file()}
    wanted = {name for name in files if name.startswith("debtsim/")}
    wanted |= {f"debtsim/{name}" for name in files if name.startswith("examples/")}
    with zipfile.ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert held == wanted, f"the wheel lacks {wanted - held} and should not have {held - wanted}"
    with tarfile.open(sdist) as archive:
        stray = {name.partition("/")[2] for name in archive.getnames()} - files - {"PKG-INFO"}
    assert not stray, f"the sdist should not have {stray}"
    return wheel


def libraries(package):
    """All that the source imports, also inside functions that nothing here calls."""
    names = set()
    for source in package.rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_bytes())):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                names.add(node.module)
    return sorted({name.partition(".")[0] for name in names} - sys.stdlib_module_names)


def lend_kernels(package, target):
    """Saves a minute, if the checkout has compiled the engine. A fit's kernels are not lent.

    They are kept under a hash of the sources, so other sources would not find them.
    """

    def subfolder(folder):  # as numba names it
        return f"{folder.name}_{hashlib.sha1(str(folder).encode()).hexdigest()}"

    own = ROOT / "debtsim" / "simulator"
    for kernels in own.glob("__pycache__/kernels-*"):
        for folder in {source.parent for source in own.rglob("*.py")}:
            if (compiled := kernels / subfolder(folder)).is_dir():
                twin = subfolder(package / "simulator" / folder.relative_to(own))
                shutil.copytree(compiled, target / kernels.name / twin, dirs_exist_ok=True)


def write_gdp(path):
    """A hundred years, with a recession of one in every five."""
    draws, level, rows = random.Random(1), 100.0, ["quarter,gdp"]
    for quarter in range(400):
        level *= math.exp(draws.gauss(RECESSION if quarter % 20 >= 16 else EXPANSION, 0.003))
        rows.append(f"{1925 + quarter // 4}Q{quarter % 4 + 1},{level}")
    path.write_text("\n".join(rows))


def get(url):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, None, 300) as reply:
        return reply.read()


class User:
    """Someone in a folder of their own, with one environment and no checkout."""

    def __init__(self, folder, environment, caches):
        self.folder = folder
        self.python, self.debtsim = environment / "bin/python", environment / "bin/debtsim"
        ours = ("PYTHON", "DEBTSIM_", "NUMBA_")
        self.env = {k: v for k, v in os.environ.items() if not k.startswith(ours)}
        self.env |= {
            "PYTHONPYCACHEPREFIX": str(caches / "bytecode"),
            "NUMBA_CACHE_DIR": str(caches / "kernels"),
            "OPENBLAS_NUM_THREADS": "1",
        }
        for name in USERS_MODULES:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(f"raise SystemExit('imported the user\\'s own {name}')\n")

    def run(self, *command):
        return run(*command, cwd=self.folder, env=self.env)

    @contextmanager
    def service(self, name, *debtsim):
        """A new database, migrated and served. Gives its address."""
        self.env["DEBTSIM_DATA_DIR"] = str(self.folder / name)
        assert "is now at schema" in self.run(*debtsim, "migrate")
        with (self.folder / f"{name}.log").open("w+") as log:
            server = subprocess.Popen(
                [*debtsim, "serve", "--port", "0"],
                cwd=self.folder,
                env=self.env,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
            try:
                address = re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())
                assert address, "the server did not start"
                yield address[0]
                server.terminate()
                assert server.wait(300) == 0
            except BaseException:
                server.kill()
                server.wait()
                print(Path(log.name).read_text(), file=sys.stderr)
                raise


def check_pages(url):
    for page, words in [("/", "debtsim"), ("/docs", "SwaggerUIBundle")]:
        html = get(url + page).decode()
        links = re.findall(r'(?:src|href)="([^"#]+\.(?:js|css|svg|png))"', html)
        assert words in html, html
        assert len(links) > 2, html
        for link in links:
            assert "//" not in link, f"{page} loads {link} from another host"
            assert get(f"{url}/{link.lstrip('/')}")
    assert "/v1/simulations" in json.loads(get(f"{url}/openapi.json"))["paths"]
    assert json.loads(get(f"{url}/page/examples"))


def simulate_through(url, request):
    posted = urllib.request.Request(
        f"{url}/v1/simulations", request.read_bytes(), {"Content-Type": "application/yaml"}
    )
    return json.loads(get(f"{url}/v1/runs/{json.loads(get(posted))['id']}/result?wait=280"))


def check_reports(folder, name):
    assert "<svg" in (folder / f"{name}.html").read_text(encoding="utf-8")
    with zipfile.ZipFile(folder / f"{name}.xlsx") as workbook:
        assert "xl/charts/chart1.xml" in workbook.namelist()


def use(user):
    """Gives the figures, which are the same from a command, a script and the service."""
    folder, debtsim = user.folder, user.debtsim
    user.run(debtsim, "init")
    reports = ["--report", "command.html", "--report", "command.xlsx"]
    starter = ["request.yaml", "--portfolio", "portfolio.csv"]
    figures = json.loads(user.run(debtsim, "run", *starter, *reports, "--json"))["strategies"]
    check_reports(folder, "command")

    write_gdp(folder / "gdp.csv")
    fit = ["fit", "cycle", "gdp.csv", "--lags", "0", "--starts", "4", "--json"]
    means = json.loads(user.run(debtsim, *fit))["model"]["means"]
    assert math.dist(means, [RECESSION, EXPANSION]) < 0.001, means

    with user.service("by-command", debtsim) as url:
        check_pages(url)
        served = simulate_through(url, folder / "examples/bolder-2002.yaml")["strategies"]

    shutil.copy(ROOT / ".ci/users_script.py", folder)
    with user.service("by-module", user.python, "-m", "debtsim") as url:
        check_pages(url)
        script = json.loads(user.run(user.python, "users_script.py", url))
    check_reports(folder, "script")
    assert script["starter"] == script["served"] == figures
    assert script["example"] == served
    assert script["means"] == means
    return figures


def cpu_seconds():
    return sum(os.times()[:4])


def main(scratch):
    head = run("git", "rev-parse", "HEAD", cwd=ROOT).strip()
    sources = {"wheel": build(scratch / "dist"), "git": f"debtsim @ git+{ROOT.as_uri()}@{head}"}
    # Each has the same path in turn, so what the first compiles serves the second.
    environment, caches, figures = scratch / "environment", scratch / "caches", []
    for name, source in sources.items():
        began, used = time.monotonic(), cpu_seconds()
        uv("venv", "--python", sys.executable, environment)
        pins = ["--constraints", PINS.name, "--build-constraints", PINS.name]
        uv("pip", "install", "--python", environment, *pins, source)
        (package,) = environment.glob("lib/*/site-packages/debtsim")
        lend_kernels(package, caches / "kernels")
        user = User(scratch / f"user of {name}", environment, caches)
        user.run(user.python, "-c", f"import {', '.join(libraries(package))}")
        figures.append(use(user))
        shutil.rmtree(environment)
        took = f"{time.monotonic() - began:.0f} s, {cpu_seconds() - used:.0f} s of CPU"
        print(f"Installed from {name}, and used: {took}", flush=True)
    assert figures[0] == figures[1], "the wheel and HEAD give different figures"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="debtsim-installs-") as name:
        main(Path(name).resolve())
