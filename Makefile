ifeq ($(OS),Windows_NT)
PYTHON ?= python
SCRIPTS := Scripts
else
PYTHON ?= python3
SCRIPTS := bin
endif
BIN := .venv/$(SCRIPTS)
NEWEST := .venv-newest/$(SCRIPTS)
INSTALL := -m pip install --quiet --disable-pip-version-check
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
IN_PARALLEL := -n auto --maxprocesses 4 --dist loadfile

# What another pandas, pyarrow or lifelines can break: reading tables, and making them.
TABLE_TESTS := tests/cohort tests/sources/formats tests/sources/genes tests/sources/layout \
    tests/study/clinical tests/study/diagnostics/test_survival.py \
    tests/study/models/test_predict.py tests/study/models/test_validate.py tests/api/test_analysing.py

.PHONY: install demo test test-newest lint docs bench bench-quick browser test-tools

install: .venv/.installed

demo: .venv/.installed
	$(BIN)/tcga-cuts demo

test: .venv/.installed-dev browser
	$(ONE_THREAD) $(BIN)/pytest $(IN_PARALLEL)

# Without the real cohorts, which take most of the time.
test-newest: .venv-newest/.installed
	TCGA_CUTS_TEST_DATA= $(ONE_THREAD) $(NEWEST)/pytest $(IN_PARALLEL) $(TABLE_TESTS)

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

bench-quick: .venv/.installed-dev
	$(ONE_THREAD) $(BIN)/python -m benchmarks --quick $(ONLY)

test-tools: .venv/.installed-dev .venv-newest/.installed browser

# The report's tests open it in Chromium. Only root on Debian or Ubuntu gets it installed; others are told.
browser:
	@command -v chromium >/dev/null \
	|| { [ "$$(id -u)" = 0 ] && apt-get update -qq && DEBIAN_FRONTEND=noninteractive \
	     apt-get install -y -qq --no-install-recommends chromium fonts-liberation fonts-dejavu-core >/dev/null; } \
	|| echo "Install chromium to run the report's browser tests."

.venv/pyvenv.cfg .venv-newest/pyvenv.cfg:
	$(PYTHON) -m venv $(@D)

# The pinned versions where they all have wheels for this Python and machine; otherwise the newest that do.
# autograd-gamma, which lifelines needs, has no wheel, but is plain Python.
.venv/.installed: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(BIN)/python $(INSTALL) --constraint constraints.txt --only-binary :all: --no-binary autograd-gamma \
	    --editable . 2>/dev/null \
	|| $(BIN)/python $(INSTALL) --prefer-binary --editable .
	touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(BIN)/python $(INSTALL) --constraint constraints.txt --editable '.[dev]'
	touch $@ .venv/.installed

# Nothing is pinned, as in a user's `pip install`. Left alone, that takes pandas 2 for the newest lifelines'
# sake, which the pinned versions cover; a user who already has pandas 3, or Python 3.15, gets this.
.venv-newest/.installed: pyproject.toml | .venv-newest/pyvenv.cfg
	$(NEWEST)/python $(INSTALL) --upgrade --editable '.[dev]' 'pandas>=3'
	touch $@
