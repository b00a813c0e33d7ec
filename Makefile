# Every target sets up .venv first. Without make, docs/commands.md gives the plain commands.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: reports test lab refresh bench validation mutants clean

reports: .venv/base.stamp
	$(BIN)/fatigue-lib report --out build

test: .venv/test.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n auto --dist loadscope

lab: .venv/lab.stamp
	$(BIN)/jupyter lab notebooks

refresh: .venv/base.stamp
	$(BIN)/python -m tools.refresh

bench: .venv/bench.stamp
	$(BIN)/python -m benchmarks

validation: .venv/base.stamp
	$(BIN)/python -m tools.validation

mutants: .venv/test.stamp
	$(BIN)/python -m tools.mutants

clean:
	rm -rf build dist notebooks/output .hypothesis .mypy_cache .pytest_cache .ruff_cache

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

# uv installs in seconds. pip takes over where uv cannot, as behind a mirror that only pip is set up for.
.venv/%.stamp: INSTALL = -q -c constraints.txt -e ".$(if $(filter base,$*),,[$*])"
.venv/%.stamp: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	{ $(BIN)/python -m pip install -q -c constraints.txt uv && $(BIN)/uv pip install --python .venv --compile-bytecode $(INSTALL); } \
		|| $(BIN)/python -m pip install $(INSTALL)
	touch $@
