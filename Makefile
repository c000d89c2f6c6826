PYTHON ?= python3
BIN := .venv/bin

.PHONY: book test setup lab benchmarks clean

book: setup
	$(BIN)/pensionlib build

test: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n auto --dist loadscope --nbval-lax --nbval-current-env tests chapters

setup: .venv/installed

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("pensionlib needs Python 3.11 or later: try make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps -e .
	touch $@

lab: setup
	$(BIN)/python -m pip install --quiet -c requirements.txt jupyterlab
	$(BIN)/jupyter lab chapters

benchmarks: setup
	$(BIN)/python -m pip install --quiet -c requirements.txt -e ".[benchmarks]"
	$(BIN)/python benchmarks/solvers.py
	$(BIN)/python benchmarks/commands.py

clean:
	rm -rf _build
