# Every target sets up what it needs in .venv. The machine needs Python, Rust and make.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
export VIRTUAL_ENV := $(CURDIR)/.venv
export PYO3_PYTHON := $(BIN)/python
export PIP_QUIET := 1
# Under `make -j`, cargo would look for a job server that make has not passed on.
unexport MAKEFLAGS MFLAGS
ARCHITECTURES ?= x86_64 aarch64
CHECKS ?= sdist wheel git
# How the checks get the package into .venv: develop, or install-wheel.
INSTALL_BY ?= develop

.PHONY: demo test test-long test-rust lint lint-python lint-rust docs bench transcripts paper
.PHONY: wheels host-wheel test-package build develop install-wheel

demo: build
	$(BIN)/python -m pip install matplotlib
	$(BIN)/morangraph probability examples/reefs.csv -r 1.5 --seed 1 --plot map.png
	$(BIN)/morangraph time examples/reefs.csv -r 1.5 --seed 1
	$(BIN)/morangraph compare examples/reefs.csv -r 1.1,1.5,2 --seed 1

test: test-rust lint
	$(BIN)/pytest -q -n 2 --dist loadfile -m "not long"

test-long: $(INSTALL_BY)
	cargo test --locked --quiet -p morangraph-core --lib -- --ignored
	$(BIN)/pytest -q -n 2 -m long

test-rust:
	cargo test --locked --quiet -p morangraph-core

lint: lint-rust lint-python $(INSTALL_BY)
	$(BIN)/python -m mypy.stubtest morangraph._core

# These read only the source, so they can run while the engine compiles.
lint-python: .venv/ready
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	PYTHONPATH=python $(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy

lint-rust: .venv/bare
	cargo fmt --all --check
	cargo clippy --locked --quiet --workspace --all-targets -- -D warnings

# The manual and the API reference as a site. Any warning is an error.
docs: $(INSTALL_BY)
	rm -rf build/site docs/site/generated
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/site . build/site
	@echo "Open build/site/docs/site/index.html"

# `make bench ONLY=exact` runs one group.
bench: develop
	$(BIN)/python benches/run.py $(ONLY)

transcripts: develop
	$(BIN)/python scripts/rewrite_transcripts.py

paper: develop
	$(BIN)/python examples/paper.py docs/figures
	$(BIN)/python examples/readme_figure.py docs/figures/readme.png

wheels: .venv/ready
	$(BIN)/python -m pip install --group wheels
	for architecture in $(ARCHITECTURES); do PATH="$(BIN):$$PATH" scripts/build-wheel $$architecture || exit; done
	$(BIN)/maturin sdist --out dist

host-wheel: .venv/ready
	$(MAKE) wheels ARCHITECTURES=$$(uname -m)

test-package: $(INSTALL_BY) host-wheel
	$(BIN)/python scripts/check_package.py $(CHECKS)

develop: .venv/ready build

build: .venv/bare
	$(BIN)/maturin develop --release --locked --quiet

install-wheel: host-wheel
	$(BIN)/python -m pip uninstall --yes morangraph
	$(BIN)/python -m pip install "$$(ls -t dist/*manylinux*_$$(uname -m).whl | head -n 1)"

.venv/bare: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install 'pip>=26.3'
	$(BIN)/python -m pip install --group build
	touch $@

.venv/ready: .venv/bare
	$(BIN)/python -m pip install --no-compile --group dev
	$(BIN)/python -m pip install --no-compile --only-deps .
	touch $@
