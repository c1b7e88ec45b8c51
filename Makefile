# `make demo` and `make test` need only Python and a C++ compiler: they make their own virtual environment.
PYTHON ?= python3
VENV ?= .venv
ROUNDS ?= 3000
# `make test MARKS=` runs the slow tests too.
MARKS ?= not slow
BIN = $(VENV)/bin
NATIVE := $(shell find native -type f) CMakeLists.txt
EXTENSIONS = ncode $(if $(wildcard native/hiero_compat),hiero_compat)
# The tests start many processes, each of which would otherwise compile every module again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test check lint format stubs docs fuzz dist clean

demo: $(VENV)/.installed
	$(BIN)/ncode demo

test: $(VENV)/.installed $(VENV)/.test
	$(BIN)/python -m pytest -q -n auto -m "$(MARKS)"

check: $(VENV)/.installed $(VENV)/.test $(VENV)/.check
	$(MAKE) --no-print-directory lint

# The checks alone, with whatever tools are in BIN.
lint:
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/clang-format --dry-run --Werror $(filter %.h %.cpp,$(NATIVE))

format: $(VENV)/.check
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format
	$(BIN)/clang-format -i $(filter %.h %.cpp,$(NATIVE))

# Run after a change to the bindings.
stubs: $(VENV)/.installed
	for package in $(EXTENSIONS); do \
	  $(BIN)/python -m nanobind.stubgen -q -m $$package._native -o $$package/_native.pyi || exit; done

# Run after a change to a command, a flag or a setting.
docs: $(VENV)/.installed
	$(BIN)/python docs/reference.py

# The fuzz tests, for longer, and with the C++ under AddressSanitizer and UBSan.
fuzz: $(VENV)/.build $(VENV)/.test $(VENV)/.installed
	PATH="$(abspath $(BIN)):$$PATH" NCODE_FUZZ_ROUNDS=$(ROUNDS) .ci/fuzz

dist: $(VENV)/.check
	$(BIN)/python -m build

clean:
	rm -rf .venv build dist

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q "pip>=25.1"

# Python files are used where they lie; C++ is compiled again, in build/, when it changes.
$(VENV)/.installed: $(NATIVE) $(VENV)/.build
	@echo "Compiling the C++; the first time takes a few minutes."
	$(BIN)/python -m pip install -q --no-build-isolation -Cbuild-dir=build/editable -e .
	touch $@

$(VENV)/.build $(VENV)/.test $(VENV)/.check: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q --group $(subst .,,$(@F))
	touch $@
