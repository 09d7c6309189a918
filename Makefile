PYTHON ?= python3
BIN := .venv/bin
STUDIES ?= ../shared/data/studies
PANGO := libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0

.PHONY: demo test test-slow lint bench validate hyram install pango constraints

demo: install
	rm -rf build/demo-study
	$(BIN)/pipeqra init build/demo-study
	$(BIN)/pipeqra run build/demo-study

test: install
	$(BIN)/pytest --numprocesses 2 --dist loadgroup

# Only those that `make test` skips. A file stays in one process, as its tests share their runs.
test-slow: install
	$(BIN)/pytest --numprocesses 2 --dist loadfile --slow -m slow

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=build/typing $(BIN)/lint-imports --no-cache

# HyRAM+ is under the GPL, so it is installed for these two alone.
bench: hyram
	-$(BIN)/python benchmarks/network.py $(STUDIES)/europe-gas --one-core
	-$(BIN)/python benchmarks/scaling.py
	-$(BIN)/python benchmarks/steps.py $(STUDIES)/czech-gas $(STUDIES)/russia-oil study/examples/oil
	-$(BIN)/python benchmarks/report.py $(STUDIES)/europe-gas
	-$(BIN)/python benchmarks/field.py
	-$(BIN)/python benchmarks/flux.py
	-$(BIN)/python benchmarks/buildings.py
	-$(BIN)/python benchmarks/advise.py $(STUDIES)/czech-gas
	-$(BIN)/python benchmarks/sensitivity.py $(STUDIES)/czech-gas

validate: hyram
	$(BIN)/python validation/regenerate.py

hyram: install
	$(BIN)/uv pip install --quiet --python $(BIN)/python --constraint constraints.txt hyram==6.1

install: .venv/installed pango
	@$(BIN)/python .ci/link_package.py

.venv/installed: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	test -x $(BIN)/uv || $(BIN)/python -m pip install --quiet --constraint constraints.txt uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python --constraint constraints.txt --editable ".[dev]"
	touch $@

# The PDF needs Pango. It is installed where that takes no password; elsewhere the command is printed.
pango: .venv/installed
	@$(BIN)/python -c "from weasyprint.text.ffi import harfbuzz_subset as found; assert found" >/dev/null 2>&1 || { \
	  if [ "$$(id -u)" = 0 ]; then as_root=env; else as_root="sudo -n"; fi; \
	  command -v apt-get >/dev/null && $$as_root apt-get update -qq && $$as_root apt-get install -y -qq $(PANGO); \
	} || echo "The PDF needs Pango. Debian or Ubuntu: sudo apt-get install $(PANGO). macOS: brew install pango."

constraints:
	$(BIN)/uv export --quiet --all-extras --no-emit-project --no-hashes --no-header --no-annotate --output-file constraints.txt
