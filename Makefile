PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
PIP := $(BIN)/pip --quiet --disable-pip-version-check
ROOTS := src $(wildcard services/*)
SOURCES := $(shell find $(ROOTS) schemas -name '*.py' -o -name '*.avsc' -o -name '*.html') pyproject.toml setup.py
# Puts the checkout ahead of the installed, compiled package.
INTERPRETED := PYTHONPATH=$(shell printf '$(CURDIR)/%s:' $(ROOTS) | sed 's/:$$//')

.PHONY: demo install test lint bench soak chaos broker coverage mutants codec lock clean

demo: install
	@$(BIN)/pegboard demo

install: $(VENV)/.installed

test: install $(VENV)/.test
	$(BIN)/pytest -n 2 --dist loadfile
	$(INTERPRETED) $(BIN)/pytest -n 2 tests/matcher/engine
	$(BIN)/python tests/conformance/check.py --pegboard $(BIN)/pegboard

lint: $(VENV)/.test $(VENV)/.lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(INTERPRETED) $(BIN)/lint-imports

bench: install $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ONLY)

soak: install $(VENV)/.test
	$(BIN)/pytest -n 2 -m soak

chaos: install $(VENV)/.test
	$(BIN)/pytest -s -m chaos

broker: $(VENV)/.runtime
	@$(BIN)/python tools/broker.py

coverage: $(VENV)/.test
	$(INTERPRETED) $(BIN)/pytest -n 2 tests/matcher/engine --cov=pegboard_matcher.engine --cov-branch \
		--cov-report=term-missing:skip-covered --cov-fail-under=98

mutants: $(VENV)/.test
	$(INTERPRETED) $(BIN)/python tools/mutate.py $(ONLY)

codec: $(VENV)/.test
	$(BIN)/python tools/generate_codec.py

# Needs uv.
lock:
	uv pip compile --quiet --universal --no-header --no-annotate pyproject.toml \
		-o requirements/runtime.txt
	for group in test lint bench; do \
		uv pip compile --quiet --universal --no-header --no-annotate --group $$group \
			-c requirements/runtime.txt -o requirements/$$group.txt || exit; \
	done

clean:
	rm -rf $(VENV) build dist demo-day *.egg-info

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Pegboard needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: $(VENV)/.runtime $(SOURCES)
	@echo "Compiling and installing Pegboard into $(VENV); this takes a minute or two." >&2
	@rm -rf build *.egg-info
	@$(PIP) install --no-deps --force-reinstall .
	@rm -rf build *.egg-info
	@$(BIN)/pegboard --version >&2
	@touch $@

$(VENV)/.%: requirements/%.txt | $(BIN)/pip
	$(PIP) install -r $<
	@touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.bench: | $(VENV)/.runtime
.PRECIOUS: $(VENV)/.%
