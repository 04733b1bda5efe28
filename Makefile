# Needs only Python 3.11+ and make: everything else, Node.js included, is installed into .venv.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
# Packages are compiled as they are first imported. Tests start dozens of interpreters, so keep the result.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: lab test lint format bundles browser bench screenshots

# Extra Jupyter flags: make lab ARGS="--no-browser --port 8890"
lab: bundles
	"$(BIN)/jupyter" lab notebooks/quickstart.ipynb $(ARGS)

# Extra pytest flags: make test ARGS="-k chart"
# Beside other tests, BLAS threads wait for each other, and small SVDs take many times as long.
test: export OPENBLAS_NUM_THREADS = 1
test: bundles browser
	"$(BIN)/node" --test "tests/js/**/*.test.js"
	"$(BIN)/pytest" -n 2 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: node_modules/.installed
	"$(BIN)/ruff" check
	"$(BIN)/ruff" format --check
	"$(BIN)/mypy"
	"$(BIN)/npx" biome ci --error-on-warnings
	"$(BIN)/npx" tsc

format: node_modules/.installed
	"$(BIN)/ruff" check --fix-only
	"$(BIN)/ruff" format
	"$(BIN)/npx" biome check --write

# One benchmark: make bench NAME=chart_views
bench: bundles browser
	"$(BIN)/pip" install --quiet --group bench
	"$(BIN)/python" -m benchmarks $(NAME)

screenshots: bundles browser
	"$(BIN)/python" -m scripts.screenshots

bundles: node_modules/.installed
	"$(BIN)/node" scripts/bundle.js

browser: .venv/.installed
	"$(BIN)/python" scripts/chromium.py

.venv/.installed: pyproject.toml
	test -x "$(BIN)/python" || $(PYTHON) -m venv .venv
	@# Or Node.js would take the scripts in .venv for ES modules, as our package.json says ours are.
	echo "{}" > .venv/package.json
	"$(BIN)/python" -m pip install --quiet "pip>=25.1"
	"$(BIN)/python" -m pip install --quiet --no-compile --editable ".[lab,dask,video,instruments]" --group dev
	touch $@

node_modules/.installed: package-lock.json .venv/.installed
	"$(BIN)/npm" ci --ignore-scripts --no-audit --no-fund
	touch $@
