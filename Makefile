PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
READY := .venv/.ready

.PHONY: install demo serve test test-fast lint clean

install: $(READY)

demo: $(READY)
	$(BIN)/debtsim run examples/us-treasury.yaml

serve: $(READY)
	$(BIN)/debtsim serve

test: $(READY)
	$(BIN)/python -m pytest --numprocesses 3 --dist worksteal

test-fast: $(READY)
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal -m 'not slow'

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

clean:
	rm -rf .venv .mypy_cache .pytest_cache .ruff_cache .import_linter_cache
	find . -name __pycache__ -prune -exec rm -rf {} +

$(READY): pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "debtsim needs Python 3.11 or later: make PYTHON=path/to/python")'
	$(PYTHON) -m venv .venv
	@echo "Installing into .venv; this takes a minute or two, once."
	$(BIN)/python -m pip install --quiet --no-compile --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	@# On all cores, and without the libraries' own tests, this takes a third of pip's time.
	-@$(BIN)/python -W ignore -m compileall -qq -j 0 -x '/tests/' .venv/lib
	$(BIN)/python -m compileall -q debtsim
	touch $@
