PYTHON ?= python3
BIN := .venv/bin

.PHONY: serve test lint coverage benchmarks

serve: .venv/with-exact
	$(BIN)/pflp serve $(ARGS)

test: .venv/with-test
	$(BIN)/pytest --numprocesses 2 --dist loadfile $(ARGS)

lint: .venv/with-test node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python tools/declare_messages.py build/messages.d.ts
	npx tsc
	npx eslint pflp
	npx prettier --check pflp eslint.config.mjs

# Coverage cannot see into compiled code, so the kernels run as Python. A test that then takes over 10 s is skipped.
coverage: .venv/with-test
	NUMBA_DISABLE_JIT=1 PFLP_DATA= $(BIN)/python -m pytest --numprocesses 2 --dist loadfile \
		-p tests.support.uncompiled --timeout 0 -m "not browser" \
		--ignore tests/test_docs.py --ignore tests/model/test_kernel_cache.py \
		--cov pflp --cov-report term-missing:skip-covered $(ARGS)

benchmarks: .venv/with-benchmarks
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("pflp needs Python 3.11 or later: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv .venv

# Installs the package with one extra.
.venv/with-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -e ".[$*]"
	touch $@

# Only `make lint` needs Node.
node_modules/.installed: package.json
	@command -v npm >/dev/null || { echo "make lint needs Node 18.18 or later, with npm"; exit 1; }
	npm install --no-audit --no-fund
	touch $@
