PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint benchmark soak

run: .venv/has-pluto
	@$(BIN)/sdrradar $(ARGS)

test: .venv/has-test
	$(BIN)/pytest -n auto --maxprocesses 4 $(ARGS)

lint: .venv/has-test .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin

benchmark: .venv/has-benchmark
	$(BIN)/python -m benchmarks.speed $(ARGS)

soak: .venv/has-benchmark
	$(BIN)/python -m benchmarks.soak $(ARGS)

# Set-up writes to standard error, so that `make -s run ARGS=--json` gives nothing but JSON.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "sdrradar needs Python 3.11 or later. Name one: make PYTHON=python3.12" >&2; exit 2; }
	@$(PYTHON) -m venv .venv >&2 || \
		{ echo "Python cannot make a venv. On Debian or Ubuntu: sudo apt install python3-venv" >&2; exit 2; }

.venv/has-%: pyproject.toml | $(BIN)/pip
	@echo "Installing sdrradar[$*] into .venv" >&2
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]' >&2
	@$(BIN)/python -m sdrradar.precompile
	@touch $@
