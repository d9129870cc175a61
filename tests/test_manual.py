"""The manual's commands, blocks and links, and the examples. See `docs/development.md`."""

import contextlib
import importlib.util
import io
import os
import re
import sys
from pathlib import Path

import pytest
import typer
import yaml

import debtsim
from debtsim.cli.main import app, main
from debtsim.reports.files import checked_format
from debtsim.runs.examples import MODEL, PRICES, SIMULATION
from debtsim.runs.overrides import overridden
from debtsim.simulator.request import Model
from debtsim.workers.settings import Settings
from tests.manual_files import provide
from tests.manual_pages import EXAMPLES, PAGES, anchors, blocks, links, prose, read, spans
from tests.servers import Stack
from tests.shared import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

COMMAND_LINE = typer.main.get_command(app)
ADDRESS = "http://127.0.0.1:8000"

# Appended to a command, where they win over its own flags.
CUT_DOWN = {
    "run": "--paths 256",
    "frontier": "--paths 256 --points 2",
    "stress": "--paths 256",
    "sweep": "--paths 256",
    "backtest": "--family cir --first-origin 2024-06 --horizons 1Y --every 1Y --paths 1000",
    "fit cycle": "--starts 3 --lags 0",
    "fit cir": "--starts 1 --factors 1",
    "fit regime_affine": "--starts 1",
    "fit nelson_siegel": "--draws 20 --burn-in 20 --no-dic",
    "fit change_point": "--particles 100",
    "fit regime_futures": "--starts 1 --samples 0",
    "fit factors": "--most 2",
    "fit index_forecast": "--lags 2",
}
# The same for `debtsim.fit`.
QUICK = {
    "cycle": {"starts": 3, "lags": 0},
    "cir": {"starts": 1, "factors": 1},
    "calibrate": {"link_curve": False},
    "svensson_futures": {"draws": 20, "burn_in": 20, "factors": 3, "volatility": "constant"},
}
# A command with one of these words is only parsed. It is slow, and other tests run the like.
ONLY_PARSED = {"serve", "worker", "scheduler", "svensson_futures", "--data", "pink-sheet.xlsx"}
NOT_OURS = {"source", "python3", "pip", "uv", "docker", "printf", "sqlite3"}
NOT_OURS |= {"createuser", "createdb", "pg_dump", "pg_restore"}


@contextlib.contextmanager
def at(block):
    try:
        yield
    except Exception as failure:
        failure.add_note(f"in the block at {block.where}")
        raise


def parsed(words):
    """The name of the command, once the real command line has accepted its flags and values."""
    command, names, rest = COMMAND_LINE, [], words[1 : words.index(">") if ">" in words else None]
    while hasattr(command, "commands"):
        names.append(rest.pop(0))
        assert names[-1] in command.commands, f"there is no `debtsim {' '.join(names)}`"
        command = command.commands[names[-1]]
    command.make_context(names[-1], rest)
    return " ".join(names)


def run(words):
    """In this process and this folder. Gives what it printed, and its warnings."""
    out, err = io.StringIO(), io.StringIO()
    with (
        pytest.MonkeyPatch.context() as patch,
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        patch.setattr(sys, "argv", words)
        with pytest.raises(SystemExit) as ended:
            main()
    assert not ended.value.code, f"{' '.join(words)}\n{err.getvalue()}"
    return out.getvalue(), err.getvalue()


def run_cut_down(words):
    name = parsed(words)
    if ONLY_PARSED & set(words):
        return
    provide(" ".join(words))
    words, saved_as = (words[:-2], words[-1]) if ">" in words else (words, None)
    while "--report" in words:  # drawing takes longer than the command, and tests/reports does it
        place = words.index("--report")
        checked_format(Path(words[place + 1]))
        words = words[:place] + words[place + 2 :]
    out, err = run(words + ([] if "--precision" in words else CUT_DOWN.get(name, "").split()))
    assert out or err, f"{words} said nothing"
    if saved_as:
        Path(saved_as).write_text(out)


def shell(line):
    run_cut_down(line.split())


def run_shell(block):
    for words in block.commands():
        if words[0] == "debtsim":
            run_cut_down(words)
        elif words[0] == "cd":
            os.chdir(words[1])


def run_python(block):
    provide(block.text)
    exec(compile(block.text, block.where, "exec"), {})


# What a fragment is laid over. It has the instruments and the currency that the pages use.
CURRENCIES = {"USD": {"curve": MODEL["curve"], "exchange_rate": {"volatility": 0.1}}}
REQUEST = SIMULATION | {
    "paths": 256,
    "portfolio": SIMULATION["portfolio"] | {"exchange_rates": {"USD": 0.9}},
    "instruments": [
        *SIMULATION["instruments"],
        {"name": "3m", "kind": "bill", "tenor": "3M"},
        {"name": "30y", "kind": "fixed", "tenor": "30Y"},
    ],
    "model": MODEL | {"currencies": CURRENCIES},
    "horizon_years": 10,
}
_ELIDED = MODEL | {"model": REQUEST["model"], "base": REQUEST, "simulation": REQUEST}


def filled(value, field=None):
    """With something real for each `{...}`."""
    if value == {"...": None}:
        return _ELIDED[field]
    return {k: filled(v, k) for k, v in value.items()} if isinstance(value, dict) else value


def run_yaml(block):
    """Its fields say what it is a part of."""
    part = filled(yaml.safe_load(block.text))
    provide(block.text)
    Path("part.yaml").write_text(block.text)
    if isinstance(part, list):
        part = {"strategies": part}
    if "columns" in part:
        provide("register.csv")
        shell("debtsim portfolio register.csv --mapping part.yaml --as-of 2025-12-31")
    elif "curves" in part:
        Path("request.yaml").write_text(yaml.safe_dump(REQUEST))
        assert len(debtsim.load_backtest("part.yaml").families) == len(part["families"])
    elif {"cycle", "fiscal"} <= part.keys():
        assert debtsim.load_calibration("part.yaml").kind == "calibrate"
    else:
        request = overridden(
            REQUEST, {"model": part} if part.keys() <= Model.model_fields.keys() else part
        )
        if "frontier" in part:
            request["frontier"]["points"] = 2
        [name] = part.keys() & {"frontier", "sweep", "stress_test"} or ["simulate"]
        assert getattr(debtsim, name)(request).strategies


def run_csv(block):
    """Its heading says what it holds. A portfolio may leave its settings to the flags."""
    Path("part.csv").write_text(block.text)
    if "days_1" in block.text:
        assert debtsim.load_futures("part.csv").prices
    elif "\nweight," in block.text:
        assert len(debtsim.load_basket("part.csv").components) > 1
    elif block.text.startswith(("Date,", "Tenor,")):
        shell("debtsim curve part.csv --date 2024-02-29")
    else:
        if "flow" in block.text:
            Path("part.csv").write_text(f"currency,XTS\nexchange_rate,USD,120\n\n{block.text}")
        shell("debtsim portfolio part.csv --as-of 2025-12-31 --unit million")


RUNNERS = {"sh": run_shell, "python": run_python, "yaml": run_yaml, "csv": run_csv}


def needs_service(block):
    if block.language == "yaml":
        return bool(re.search(r"\bsaved:|^cron:|^base:", block.text, re.M))
    return block.language == "sql" or (ADDRESS in block.text and "make " not in block.text)


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Works in a folder that `debtsim init` has made, on a database of its own."""
    for name in Settings.model_fields:
        monkeypatch.delenv(f"DEBTSIM_{name.upper()}", raising=False)
    monkeypatch.setenv("DEBTSIM_DATA_DIR", str(tmp_path / "state"))
    monkeypatch.chdir(tmp_path)
    run(["debtsim", "init"])
    fit = debtsim.fit

    def quick_fit(request, **options):
        fields = dict(request)
        return fit(fields | QUICK.get(fields["kind"], {}), **options)

    monkeypatch.setattr(debtsim, "fit", quick_fit)


@pytest.mark.parametrize("page", [page for page in PAGES + EXAMPLES if blocks(page)])
def test_its_commands_are_accepted_and_its_blocks_run(page, study):
    for block in blocks(page):
        with at(block):
            for words in block.commands():
                check_command(words)
    for block in blocks(page):
        with at(block):
            if block.language == "text":
                assert "\ndebtsim " not in f"\n{block.text}", "commands go in a block marked sh"
            elif block.language == "sh" or not needs_service(block):
                assert block.language in RUNNERS, f"no test runs a block of {block.language!r}"
                RUNNERS[block.language](block)


def check_command(words):
    match words:
        case ["debtsim", *_]:
            parsed(words)
        case ["docker", "compose", "run", "--rm", "api", *rest]:
            parsed(["debtsim", *rest])
        case ["make", target]:
            assert f"\n{target}:" in read("Makefile")
        case ["export", setting]:
            assert setting.split("=")[0].removeprefix("DEBTSIM_").lower() in Settings.model_fields
        case ["python" | ".venv/bin/python", "-m", module, *_]:
            assert importlib.util.find_spec(module), f"there is no {module}"
        case ["curl", *rest]:
            assert any(word.startswith(ADDRESS) for word in rest), f"expected {ADDRESS}"
        case [program, *_]:
            assert program in NOT_OURS | {"cd"}, f"no test knows `{program}`; see NOT_OURS"


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_example_shows_its_own_command(example):
    [block] = blocks(example)
    assert any(example in words for words in block.commands()), "add a comment `#   debtsim ...`"


def curl(stack, words, run_id):
    sent, rest = {"headers": {}}, iter(words[1:])
    for word in rest:
        if word == "-H":
            sent["headers"].update([next(rest).split(": ")])
        elif word == "--data-binary":
            sent["content"] = Path(next(rest).removeprefix("@")).read_bytes()
        elif word == "-F":
            field, name = next(rest).split("=@")
            sent.setdefault("files", {})[field] = (name, Path(name).read_bytes())
        elif word.startswith(ADDRESS):
            path = word.removeprefix(ADDRESS).replace("/ID/", f"/{run_id}/")
        else:
            assert word == "-s", f"this stand-in for curl does not know {word}"
    reply = stack.http.request("POST" if len(sent) > 1 else "GET", path, **sent)
    assert reply.is_success, reply.text
    return reply.json().get("id", run_id)


def save_what_the_pages_refer_to(client):
    provide("gdp.csv mine.csv commodities.csv")
    client.save("model", "house-view", MODEL)
    client.save("model", "oil", {"prices": PRICES})
    client.upload("series", "real-gdp", "gdp.csv", column="real")
    for name in ("oil", "shares", "bills"):
        client.upload("series", name, "mine.csv", column="oil")
    for name in ("goods", "services", "brent", "copper"):
        client.upload("series", name, "commodities.csv", column="Copper")


def check_order(client, part):
    """A schedule's work is checked as a submission is, and is not run."""
    if "cron" not in part:
        kind = "batch" if "base" in part else "fit" if "kind" in part else "simulation"
        if kind == "simulation":
            part = SIMULATION | {"currency": "USD"} | part  # as the book that is uploaded
        part = {"cron": "0 0 1 1 *", "time_zone": "UTC", kind: part}
    assert client.put_schedule("manual", part)["next_fire_at"]
    client.delete_schedule("manual")


def check_sql(stack, block):
    for statement in filter(str.strip, block.text.split(";")):
        if granted := re.search(r"GRANT SELECT ON (.*) TO", statement):
            assert stack.sql(f"SELECT count(*) FROM {granted[1]}")
        elif "CREATE ROLE" not in statement:  # which SQLite lacks
            stack.sql("UPDATE runs SET schedule = 'nightly'")
            assert stack.sql(statement)


def test_what_needs_the_service_works_on_one(study, tmp_path):
    """One test, so that one server is started. It is on a free port, which replaces the pages'."""
    found = [block for page in PAGES for block in blocks(page) if needs_service(block)]
    # Uploads before the requests that refer to them, and runs before the queries.
    found.sort(key=lambda block: ["sh", "python", "yaml", "sql"].index(block.language))
    with contextlib.closing(Stack(tmp_path)) as stack:
        stack.serve()
        save_what_the_pages_refer_to(stack.client)
        run_id = None
        for block in found:
            with at(block):
                provide(block.text)
                for words in block.commands():
                    run_id = curl(stack, words, run_id) if words[0] == "curl" else run_id
                if block.language == "python":
                    run_python(block._replace(text=block.text.replace(ADDRESS, stack.url)))
                elif block.language == "yaml":
                    check_order(stack.client, filled(yaml.safe_load(block.text)))
                elif block.language == "sql":
                    check_sql(stack, block)
        paths = stack.http.get("/openapi.json").json()["paths"]
    routes = {
        (method.upper(), path.removeprefix("/v1")) for path in paths for method in paths[path]
    }
    named = re.findall(r"`(GET|POST|PUT|DELETE) (?:/v1)?([^`?]+)", "".join(map(prose, PAGES)))
    assert named
    assert set(named) - routes == set()


def test_the_readme_shows_what_the_demo_prints(study):
    [shown] = [block.text for block in blocks("README.md") if block.language == "text"]
    [demo] = re.findall(r"\ndemo:.*\n\t\$\(BIN\)/(.*)", read("Makefile"))
    out, _ = run(demo.split())
    printed = out[out.index(shown.splitlines()[0]) :].split()
    for ours, theirs in zip(shown.split(), printed, strict=False):
        if re.fullmatch(r"±?[\d,]*\d", ours):
            assert abs(int(re.sub(r"\D", "", ours)) - int(re.sub(r"\D", "", theirs))) <= 1, out
        else:
            assert ours == theirs, out


def test_the_first_frontier_is_warned_only_of_its_hedges(study):
    words = blocks("docs/frontier.md")[0].commands()[0]
    [warning] = run([*words[:3], "--paths", "1000", "--points", "2"])[1].splitlines()
    assert "the points take the hedges of the baseline" in warning


def flags_of(command):
    own = {flag for each in command.params for flag in each.opts + each.secondary_opts}
    return own.union(*map(flags_of, getattr(command, "commands", {}).values()))


def test_the_flags_in_the_prose_exist():
    known = flags_of(COMMAND_LINE) | {"--help"}
    unknown = [
        (page, flag)
        for page in PAGES
        for span in spans(page)
        if span.startswith(("--", "debtsim ")) and page != "docs/benchmarks.md"
        for flag in re.findall(r"--[a-z-]+", span)
        if flag not in known
    ]
    assert unknown == []


def test_every_link_leads_somewhere_and_every_page_has_one():
    broken, reached = [], {"README.md"}
    for page in PAGES:
        for link in links(page):
            file, _, anchor = link.partition("#")
            target = os.path.normpath(Path(page).parent / file) if file else page
            reached.add(target)
            if not (ROOT / target).exists() or (anchor and anchor not in anchors(target)):
                broken.append((page, link))
    assert broken == []
    assert set(PAGES) - reached == set()


def test_the_pages_that_the_code_names_exist():
    files = [*ROOT.glob("debtsim/**/*.py"), *ROOT.glob("benchmarks/*.py"), *EXAMPLES]
    named = {page for file in files for page in re.findall(r"docs/[\w/-]+\.md", read(file))}
    assert named
    assert named - set(PAGES) == set()
