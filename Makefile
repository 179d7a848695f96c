PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
PIP := $(BIN)/pip --quiet --disable-pip-version-check
LOCK := uv pip compile --quiet --universal --no-header --no-annotate
ROOTS := src $(wildcard services/*)
SOURCES := $(sort $(shell find $(ROOTS) schemas -type f ! -name '.*' ! -name '*.pyc')) \
	README.md pyproject.toml setup.py tools/native.py
# Puts the checkout ahead of the installed, compiled package.
INTERPRETED := PYTHONPATH=$(shell printf '$(CURDIR)/%s:' $(ROOTS) | sed 's/:$$//')
# The tests start hundreds of commands, and each would otherwise parse the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo install check test lint bench soak chaos cluster cluster-soak docker-test broker coverage mutants codec lock clean FORCE

demo: install
	@$(BIN)/pegboard demo

# The dependencies are installed while the wheel is built.
install: $(BIN)/pip
	@$(MAKE) --no-print-directory --silent --jobs=2 $(VENV)/.installed

check: lint
	$(INTERPRETED) PATH="$(abspath $(BIN)):$$PATH" $(BIN)/pytest -n 2 --dist loadfile \
		-m 'not slow and not chaos and not cluster and not cluster_soak and not docker and not soak'

test: install $(VENV)/.test
	$(BIN)/pytest -n 2 --dist loadfile
	$(INTERPRETED) $(BIN)/pytest -n 2 tests/matcher/engine
	$(BIN)/python tests/conformance/check.py --pegboard $(BIN)/pegboard

lint: $(VENV)/.test $(VENV)/.lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(INTERPRETED) $(BIN)/lint-imports --no-logo

bench: install $(VENV)/.bench $(VENV)/.release $(VENV)/.peers
	$(BIN)/python -m benchmarks $(ONLY)

soak: install $(VENV)/.test
	$(BIN)/pytest -n 2 -m soak

chaos: install $(VENV)/.test
	$(BIN)/pytest -s -m chaos

cluster: install $(VENV)/.test
	$(BIN)/pytest -s -m cluster

cluster-soak: install $(VENV)/.test
	$(BIN)/pytest -s -m cluster_soak

# The image has the compiled package, so the tests' own commands need not.
docker-test: $(VENV)/.test
	$(INTERPRETED) PATH="$(abspath $(BIN)):$$PATH" $(BIN)/pytest -s -m docker tests/docker -k '$(ONLY)'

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
	$(LOCK) pyproject.toml -o requirements/runtime.txt
	for group in test lint bench; do \
		$(LOCK) --group $$group -c requirements/runtime.txt -o requirements/$$group.txt || exit; \
	done
	$(LOCK) --group peers --python-version 3.11 -o requirements/peers.txt
	$(PYTHON) -c 'import sys, tomllib; print(*tomllib.load(sys.stdin.buffer)["build-system"]["requires"], sep="\n")' \
		< pyproject.toml | $(LOCK) - -c requirements/runtime.txt -o requirements/build.txt

clean:
	rm -rf $(VENV) build dist demo-day *.egg-info

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Pegboard needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: $(VENV)/.wheel $(VENV)/.runtime
	$(PIP) install --no-deps --force-reinstall $(VENV)/wheel/*.whl
	$(BIN)/pegboard --version >&2
	touch $@

# The stamp has the time of the build's start, so an edit made during the build is seen.
$(VENV)/.wheel: $(VENV)/.build $(VENV)/sources $(SOURCES)
	echo "Building Pegboard. Whatever must be compiled takes up to a minute or so." >&2
	touch $@.started
	rm -rf $(VENV)/wheel build/bdist.* *.egg-info
	$(VENV)/build/bin/python -c 'from setuptools import build_meta; build_meta.build_wheel("$(VENV)/wheel", {"--global-option": ["--quiet"]})'
	rm -rf *.egg-info
	mv $@.started $@

# Changes when a file is added, deleted or renamed.
$(VENV)/sources: FORCE | $(BIN)/pip
	echo $(SOURCES) | cmp -s - $@ || echo $(SOURCES) > $@

# An environment of its own, as under pip, so that this wheel is the one that users get.
$(VENV)/.build: requirements/build.txt | $(BIN)/pip
	$(BIN)/python -m venv --clear --without-pip $(VENV)/build
	$(PIP) --python $(VENV)/build/bin/python install --no-compile -r $<
	touch $@

$(VENV)/.runtime: requirements/runtime.txt | $(BIN)/pip
	$(PIP) install -r $<
	@touch $@

# What the benchmarks measure against: the first release, compiled, with its own dependencies.
$(VENV)/.release: | $(BIN)/pip
	$(BIN)/python -m venv --clear $(VENV)/release
	mkdir $(VENV)/release/source
	git archive -o $(VENV)/release/source.tar 1ee37cd
	tar -xf $(VENV)/release/source.tar -C $(VENV)/release/source
	cd $(VENV)/release/source && ../bin/pip --quiet --disable-pip-version-check install -r requirements/runtime.txt .
	$(VENV)/release/bin/pegboard --version | grep compiled
	@touch $@

$(VENV)/.peers: requirements/peers.txt | $(BIN)/pip
	$(BIN)/python -m venv --clear --without-pip $(VENV)/peers
	$(PIP) --python $(VENV)/peers/bin/python install --no-compile -r $<
	@touch $@

# Little of these is ever imported, so byte-compiling all of them would waste time.
$(VENV)/.test $(VENV)/.lint $(VENV)/.bench: $(VENV)/.%: requirements/%.txt | $(VENV)/.runtime
	$(PIP) install --no-compile -r $<
	@touch $@
