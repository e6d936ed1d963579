PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
CORE := $(shell find graphlocal/engine graphlocal/oracles -name '*.py' -not -path '*/catalog/*') \
	graphlocal/backends/versions/trie.py graphlocal/backends/versions/patch.py

.PHONY: demo test test-slow test-tutorial docs bench lint compile uncompile

demo: $(VENV)/.core compile
	mkdir -p build/demo
	$(BIN)/graphlocal generate road --vertices 1000000 | $(BIN)/graphlocal import - build/demo/roads.glg
	$(BIN)/graphlocal ask matching build/demo/roads.glg 17 42 1042
	$(BIN)/graphlocal estimate matching build/demo/roads.glg
	$(BIN)/graphlocal estimate min-vertex-cover build/demo/roads.glg

test: $(VENV)/.dev compile
	$(BIN)/python -m pytest -n auto --dist loadgroup $(PYTEST_ARGS)

test-slow: $(VENV)/.dev compile
	$(BIN)/python -m pytest -m slow --timeout 3600 $(PYTEST_ARGS)

test-tutorial: $(VENV)/.dev
	$(BIN)/python -m tests.tutorial

docs: $(VENV)/.docs
	$(BIN)/python -m mkdocs build

bench: $(VENV)/.bench compile
	$(BIN)/python -m benchmarks $(BENCH_ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/deptry graphlocal

# A stale extension beside an edited source file would hide the edit. The stamp has the
# time at which the build began, so that an edit during the build counts.
compile: build/.compiled
build/.compiled: $(CORE) setup.py | $(VENV)/.core
	$(MAKE) --no-print-directory uncompile
	mkdir -p build && touch $@.started
	$(BIN)/python setup.py --quiet build_ext --inplace
	mv $@.started $@

uncompile:
	find graphlocal \( -name '*.so' -o -name '*.pyd' \) -delete
	rm -f build/.compiled

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml | $(BIN)/python
	GRAPHLOCAL_COMPILE=0 $(BIN)/python -m pip install --quiet --editable '.[build]'
	touch $@

$(VENV)/.dev $(VENV)/.bench $(VENV)/.docs: $(VENV)/.%: $(VENV)/.core
	GRAPHLOCAL_COMPILE=0 $(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@

-include services.mk
