# Everything runs in a virtual environment that the first command sets up.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint bench reproduce publish
.DELETE_ON_ERROR:

run: $(VENV)/.core
	$(BIN)/intes run configs/quickstart.yaml

# The tests fill the cores, so BLAS's own threads would only spend time waiting for one.
test:
	@$(MAKE) --no-print-directory --jobs 2 $(VENV)/.dev $(VENV)/.kernels
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.core
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.binary_speed
	$(BIN)/python -m benchmarks.first_run
	$(BIN)/python -m benchmarks.exact

reproduce: $(VENV)/.core
	$(BIN)/python -m benchmarks.reproduce

# Replaces the paper's tables and figures in results/published with those of `make reproduce`.
publish: $(VENV)/.core
	$(BIN)/python -m benchmarks.reproduce --publish

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit("intes needs Python 3.11 or newer: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/.dev: pyproject.toml | $(VENV)/.core
	$(BIN)/pip install --quiet --editable ".[cluster,exact,nomad,peers,dev]"
	@touch $@

# While pip uses one core, a dry run compiles the kernels that most tests need on another. If it
# fails, the tests compile them.
$(VENV)/.kernels: | $(VENV)/.core
	-$(BIN)/python -m intes run configs/quickstart.yaml --dry-run >/dev/null
	@touch $@
