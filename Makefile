PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo test

demo: .venv/installed
	$(BIN)/optmodel solve instances/dispatch/labidi-plant-1.toml --out results/demo

test: .venv/installed
	$(BIN)/python -m pytest -n auto --maxprocesses 4

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[test]"
	touch $@
