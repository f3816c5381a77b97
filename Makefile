ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: install demo test lint docs bench browser

install: .venv/.installed

demo: .venv/.installed
	$(BIN)/tcga-cuts demo

test: .venv/.installed-dev browser
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed
	$(BIN)/python -m tcga_cuts.cli.reference

bench: .venv/.installed-dev
	PYTHON=$(PYTHON) bash benchmarks/install_peers.sh
	$(BIN)/python -m benchmarks $(ONLY)

# The report's tests open it in Chromium. Only root on Debian or Ubuntu gets it installed; others are told.
browser:
	@command -v chromium >/dev/null \
	|| { [ "$$(id -u)" = 0 ] && apt-get update -qq && DEBIAN_FRONTEND=noninteractive \
	     apt-get install -y -qq --no-install-recommends chromium fonts-liberation fonts-dejavu-core >/dev/null; } \
	|| echo "Install chromium to run the report's browser tests."

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

# The pinned versions where they all have wheels for this Python and machine; otherwise the newest that do.
# autograd-gamma, which lifelines needs, has no wheel, but is plain Python.
.venv/.installed: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) --constraint constraints.txt --only-binary :all: --no-binary autograd-gamma --editable . 2>/dev/null \
	|| $(INSTALL) --prefer-binary --editable .
	touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) --constraint constraints.txt --editable '.[dev]'
	touch $@ .venv/.installed
