PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
# pip compiles on one core, and compileall on all. Like pip, it passes over a file that does not compile.
PIP_INSTALL := $(BIN)/pip install -q --disable-pip-version-check --no-compile
COMPILE := $(BIN)/python -W ignore -m compileall -qq -j 0 -x /tests/ .venv/lib || true
DEBIAN_PACKAGES := libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core

# Without cached bytecode, every test process would compile the project again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-slow test-stories test-browser lint install lock pdf-libraries

run: .venv/.runtime pdf-libraries
	@$(BIN)/python manage.py serve --demo --port $(PORT)

test: .venv/.dev pdf-libraries
	$(BIN)/pytest -q -n auto --maxprocesses 4 -m "not browser and not faults and not fuzz and not slow"

test-slow: .venv/.dev pdf-libraries
	$(BIN)/pytest -q -n auto --maxprocesses 4 -m "slow and not story and not browser"

test-stories: .venv/.dev pdf-libraries
	$(BIN)/pytest -q -n auto --maxprocesses 4 -m "story and not browser"

test-browser: .venv/.dev pdf-libraries
	$(BIN)/pytest -q -m browser

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: .venv/.dev

# Pins what pyproject.toml declares, keeping the versions already pinned where they still fit.
lock: .venv/.dev
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate pyproject.toml -o requirements.txt
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate pyproject.toml --extra dev \
		-c requirements.txt -o requirements-dev.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' \
		|| { echo "dm381 needs Python 3.11 or later. Name one: make $(MAKECMDGOALS) PYTHON=python3.12"; exit 1; }
	@$(PYTHON) -m venv .venv \
		|| { echo "Python's venv module is missing. On Debian or Ubuntu: sudo apt-get install -y python3-venv"; exit 1; }

.venv/.runtime: requirements.txt | $(BIN)/pip
	@echo "Installing the Python packages in .venv/ …"
	@$(PIP_INSTALL) -r requirements.txt
	@$(COMPILE)
	@touch $@

.venv/.dev: requirements-dev.txt | $(BIN)/pip
	@echo "Installing the Python packages and the test tools in .venv/ …"
	@$(PIP_INSTALL) -r requirements-dev.txt
	@$(COMPILE)
	@touch $@ .venv/.runtime

# WeasyPrint's system libraries: installed if that needs no password, else named with the command that installs them.
pdf-libraries: | $(BIN)/pip
	@$(BIN)/python -c 'import weasyprint' >/dev/null 2>&1 && exit 0; \
	if command -v apt-get >/dev/null; then install="apt-get update -qq && apt-get install -y -qq $(DEBIAN_PACKAGES)"; \
	elif command -v dnf >/dev/null; then install="dnf install -y pango dejavu-sans-fonts"; \
	else echo "WeasyPrint needs Pango. On macOS: brew install pango font-dejavu"; exit 1; fi; \
	if [ "$$(id -u)" = 0 ]; then sh -c "$$install"; \
	else echo "WeasyPrint needs Pango. Install it, then run make again:"; echo "  sudo sh -c '$$install'"; exit 1; fi
