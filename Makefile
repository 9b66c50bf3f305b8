PYTHON ?= python3
VENV := .venv
READY := $(VENV)/.ready
C_SOURCES := $(wildcard ground/kernels/*.[ch] hil/plant/c/*.[ch]) hil/plant/build.py flight/frame.py flight/modes.py

.PHONY: demo test check verify verify-basilisk verify-c verify-minimums verify-mutants verify-stress kernels clean

demo: $(READY)
	$(VENV)/bin/softdock demo

test: $(VENV)/.dev
	$(VENV)/bin/pytest -n auto --dist loadgroup

check: $(VENV)/.dev
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/mypy --explicit-package-bases benchmarks docs
	$(VENV)/bin/lint-imports

verify: verify-c verify-minimums verify-mutants verify-stress verify-basilisk

verify-basilisk: $(VENV)/basilisk/.ready
	$(VENV)/basilisk/bin/pytest tests/hil/basilisk
	$(VENV)/basilisk/bin/python -m benchmarks.truth
	$(VENV)/basilisk/bin/python -m benchmarks.basilisk

verify-c: $(READY)
	$(VENV)/bin/python -m benchmarks.cortex $(EXAMPLES)

verify-minimums:
	$(PYTHON) .ci/minimums.py

verify-mutants: $(VENV)/.mutants
	$(VENV)/bin/python -m tests.mutants $(FILES)

verify-stress: $(READY)
	$(VENV)/bin/python -m benchmarks.stress --runs 100000
	$(VENV)/bin/python -m benchmarks.stress --attitude --runs 30000

kernels: $(READY)

$(READY): pyproject.toml setup.py constraints.txt $(C_SOURCES)
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "softdock needs Python 3.11 or later: make PYTHON=python3.12 demo")'
	test -x $(VENV)/bin/pip || $(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check -c constraints.txt -e .
	touch $@

$(VENV)/.dev: $(READY)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[dev,cluster]"
	touch $@

$(VENV)/.mutants: $(READY)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[mutants]"
	touch $@

# Basilisk caps several libraries below their pins, so it has an environment of its own.
$(VENV)/basilisk/.ready: pyproject.toml setup.py constraints.txt $(C_SOURCES)
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check $$(grep -E "^(bsk|rp2040py)=" constraints.txt) pytest hypothesis -e ".[basilisk]"
	touch $@

clean:
	rm -rf $(VENV) build dist *.egg-info softdock-out
	find flight ground hil -name '*.so' -delete
