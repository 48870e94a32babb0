PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: regenerate test test-slow lint latex figures accuracy bench

regenerate: $(READY)
	$(BIN)/gaver regenerate --output generated

test: $(READY)
	$(BIN)/pytest -q -n auto -m "not slow"

test-slow: $(READY)
	$(BIN)/pytest -q -n auto -m slow

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

latex: $(READY)
	$(BIN)/gaver latex --all --output build/latex

figures: $(READY)
	$(BIN)/gaver figures --output docs/figures

accuracy: $(READY)
	$(BIN)/python benchmarks/accuracy.py

bench: $(READY)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[bench]"
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/components.py
	$(BIN)/python benchmarks/large_chains.py --write
	$(BIN)/python benchmarks/simulation.py --write
	$(BIN)/python benchmarks/report.py --write
	$(BIN)/python benchmarks/fault_trees.py $(TREES) --write

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
