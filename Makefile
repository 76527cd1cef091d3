PYTHON ?= python3
BIN := .venv/bin
BENCH := $(BIN)/mincut bench
PYTEST_ARGS ?= -n auto --maxprocesses 4 --dist worksteal
BEYOND := --out results/beyond --store results/.runs

.PHONY: run install test coverage test-lowest lint tables beyond picture benchmark

run: install
	$(BENCH) configs/table5.yaml --out scratch

install: .venv/installed
	@$(BIN)/python -m compileall -q mincut

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[test]"
	touch $@

test: install
	$(BIN)/pytest $(PYTEST_ARGS)

coverage: install
	$(BIN)/pytest --cov $(PYTEST_ARGS)

# The tests again, with each direct dependency at the lowest version that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) .ci/lowest.py > .venv-lowest/constraints.txt
	.venv-lowest/bin/pip install --quiet --constraint .venv-lowest/constraints.txt --editable ".[test]"
	NUMBA_CACHE_DIR=$(CURDIR)/.venv-lowest/numba .venv-lowest/bin/pytest $(PYTEST_ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

tables: install
	$(BENCH) $(foreach n,10 9 8 7 6 5 4 3 2 1,table$(n)) figures partitions
	$(BENCH) --summary

beyond: install
	$(BENCH) table4 table3 --methods eig_-L,eig_A,QP,SDP,DNN,DNN_block,count $(BEYOND)
	$(BENCH) table6 table5 --methods eig_-L,eig_A,QP,count $(BEYOND)
	$(BENCH) table10 table9 table8 --methods eig_A,QP $(BEYOND)
	$(BENCH) --summary

picture: install
	$(BIN)/python docs/picture.py

benchmark: install
	$(BIN)/pip install --quiet --editable ".[benchmark]"
	$(BIN)/python -m benchmarks $(ONLY)
