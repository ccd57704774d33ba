PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo bytecode test stress quick lint docs site constraints

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

# The generator of HTTP clients needs an older typer than ours, and so an environment of its own.
.venv/generator/installed: | install
	$(PYTHON) -m venv .venv/generator
	.venv/generator/bin/python -m pip install --quiet openapi-python-client==0.29.1
	touch $@

demo: install
	$(BIN)/graphlode demo $(ARGS)

# The tests start many processes, each of which would compile the source where Python may not cache it.
bytecode: install
	$(BIN)/python -m compileall -q graphlode api graphdb loaders procedures

test: bytecode .venv/generator/installed
	$(BIN)/pytest --numprocesses 2 --dist loadgroup -m 'not stress' $(ARGS)

# The tests that kill, restart, starve or fuzz a server.
stress: bytecode
	$(BIN)/pytest --numprocesses 2 --dist loadgroup -m stress $(ARGS)

# The tests that need no server and no browser.
quick: install
	$(BIN)/pytest --numprocesses 2 -m 'not server and not slow' tests/unit $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrites the parameter tables in docs/, and the signatures for editors, from the declarations.
docs: install
	$(BIN)/python -m scripts.update_docs
	$(BIN)/python -m scripts.update_signatures

# Builds the manual as a searchable site in site/, and fails on a broken link.
site: install
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

# Pins what is installed now as the tested versions.
constraints:
	$(BIN)/python -m pip list --format freeze --exclude graphlode --exclude pip --exclude setuptools > constraints.txt
