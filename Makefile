PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest
PLAYED := build/played/course.html build/played/race.html
PACKAGE := $(shell find pflp -type f -not -path "*/__pycache__/*")
ON_TWO_CORES := --numprocesses 2 --dist worksteal

# The tests start many processes, and each would otherwise compile the package's Python again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: serve test quick smoke lowest lint docs coverage benchmarks

serve: .venv/with-exact,tune
	$(BIN)/pflp serve $(ARGS)

# Kernels are compiled first, or each worker and each server would compile them too.
test: .venv/with-test
	$(BIN)/pflp compile
	$(BIN)/pytest $(ON_TWO_CORES) $(ARGS)

quick: .venv/with-test
	$(BIN)/pytest $(ON_TWO_CORES) -m "not slow" $(ARGS)

smoke: .venv/with-test
	$(BIN)/pytest tests/smoke $(ARGS)

# Another numba must not write into the cache of the usual one.
lowest: $(LOWEST)/installed
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/kernels $(LOWEST)/bin/pytest tests/smoke $(ARGS)

lint: .venv/with-test node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python tools/declare_messages.py build/messages.d.ts
	npx tsc
	npx eslint pflp
	npx prettier --check pflp eslint.config.mjs

# A broken link or anchor is a warning, and so fails. Every page is read afresh, since any may quote the code.
docs: .venv/with-docs $(PLAYED)
	rm -rf build/site
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir tools/site --doctree-dir build/doctrees . build/site
	@echo "Open build/site/index.html"

build/played/course.html: $(PACKAGE) | .venv/with-docs
	mkdir -p $(@D)
	$(BIN)/pflp course -o $@

build/played/race.html: tools/site/race.py $(PACKAGE) | .venv/with-docs
	mkdir -p $(@D)
	$(BIN)/python $< $@

# Coverage cannot see into compiled code, so the kernels run as Python. A test that then takes over 10 s is skipped.
coverage: .venv/with-test
	NUMBA_DISABLE_JIT=1 PFLP_DATA= $(BIN)/python -m pytest $(ON_TWO_CORES) \
		-p tests.support.uncompiled --timeout 0 -m "not browser" \
		--ignore tests/test_docs.py --ignore tests/model/test_kernel_cache.py \
		--ignore tests/model/test_interpreting.py --ignore tests/dashboard/test_new_installation.py \
		--cov pflp --cov-report term-missing:skip-covered $(ARGS)

benchmarks: .venv/with-benchmarks
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("pflp needs Python 3.11 or later: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv .venv

# Installs the package with the extras that the name lists.
.venv/with-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -e ".[$*]"
	touch $@

# The oldest versions that pyproject.toml allows, and then the newest of the tools that the smoke tests need.
$(LOWEST)/installed: pyproject.toml .venv/with-test
	$(BIN)/uv venv --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --python $(LOWEST) --resolution lowest-direct -e ".[exact,cluster,gis,tune]"
	$(BIN)/uv pip install --python $(LOWEST) hypothesis marionette-driver psutil pytest pytest-timeout
	touch $@

# Only `make lint` needs Node.
node_modules/.installed: package.json
	@command -v npm >/dev/null || { echo "make lint needs Node 18.18 or later, with npm"; exit 1; }
	npm install --no-audit --no-fund
	touch $@
