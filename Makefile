# Every target sets up .venv first. Without make, docs/commands.md gives the plain commands.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
IS_NEW_ENOUGH := -c "import sys; sys.exit(sys.version_info < (3, 11))"

.PHONY: reports test released lab refresh bench validation simulation mutants clean

reports: .venv/base.stamp
	$(BIN)/fatigue-lib report --out build

test: .venv/test.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist loadscope

# Notebooks and examples of the earlier releases, from git history, against today's library.
released: .venv/test.stamp
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto tests/released.py

lab: .venv/lab.stamp
	$(BIN)/jupyter lab notebooks

refresh: .venv/base.stamp
	$(BIN)/python -m tools.refresh

bench: .venv/bench.stamp
	$(BIN)/python -m benchmarks

validation: .venv/base.stamp
	$(BIN)/python -m tools.validation

simulation: .venv/base.stamp
	$(BIN)/python -m tools.simulation
	$(BIN)/python -m tools.simulation_stress_life

mutants: .venv/test.stamp
	$(BIN)/python -m tools.mutants

clean:
	rm -rf build dist notebooks/output .hypothesis .mypy_cache .pytest_cache .ruff_cache

# The stamp comes last, so a half-made .venv is never taken for a whole one.
.venv/venv.stamp:
	@$(PYTHON) $(IS_NEW_ENOUGH) \
		|| { echo "$(PYTHON) is missing or older than 3.11. Name another: make PYTHON=python3.12" >&2; exit 1; }
	@if $(BIN)/python $(IS_NEW_ENOUGH) 2>/dev/null; then $(BIN)/python -c "import pip" 2>/dev/null || $(BIN)/python -m ensurepip; \
		else $(PYTHON) -m venv --clear .venv; fi \
		|| { echo "$(PYTHON) cannot make .venv. On Debian or Ubuntu, install python3-venv; then run make again." >&2; exit 1; }
	@touch $@

# uv installs in seconds. pip takes over where uv cannot, as behind a mirror that only pip is set up for.
.venv/%.stamp: INSTALL = -q -c constraints.txt -e ".$(if $(filter base,$*),,[$*])"
.venv/%.stamp: pyproject.toml constraints.txt | .venv/venv.stamp
	{ $(BIN)/python -m pip install -q -c constraints.txt uv && $(BIN)/uv pip install --python .venv --compile-bytecode $(INSTALL); } \
		|| $(BIN)/python -m pip install $(INSTALL)
	touch $@
