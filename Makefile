PYTHON ?= python3
BIN := .venv/bin

.PHONY: install run test test-slow test-install lint benchmark

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev,dask]"
	touch $@

run: install
	$(BIN)/solvency-lab serve

test: install
	$(BIN)/python -m pytest -q --numprocesses 2 --dist loadfile

test-slow: install
	$(BIN)/python -m pytest -q -m slow --numprocesses 2 --dist loadfile

test-install: install
	$(BIN)/python -m pytest -q -m install

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

benchmark: install
	$(BIN)/python -m benchmarks
