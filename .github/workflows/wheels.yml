name: wheels

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - id: oldest
        uses: actions/setup-python@v6
        with:
          python-version: "3.10"
          update-environment: false
      - run: sudo apt-get update && sudo apt-get install -y nauty qemu-user
      - run: bash .ci/run
      - run: .venv/bin/pytest -q -n 2 -m long
      - run: cargo test --locked --quiet -p morangraph-core --lib -- --ignored
      - run: for platform in darwin win32; do .venv/bin/mypy --platform $platform; done
      - run: .venv/bin/python scripts/check_package.py oldest old_processor sdist git
        env:
          PYTHON: ${{ steps.oldest.outputs.python-path }}
      - uses: actions/upload-artifact@v7
        with:
          name: sdist
          path: dist/*.tar.gz

  wheel:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: python -m pip install 'pip>=25.1' && python -m pip install --group dev
      - if: runner.os == 'Linux'
        run: |
          sudo apt-get update && sudo apt-get install -y nauty
          make wheels ARCHITECTURES="$(uname -m)"
      - if: runner.os != 'Linux'
        run: maturin build --release --locked --strip --out dist
      - run: python -m pip install dist/*.whl
      - run: python -m pytest -q -n 2 --dist loadfile
        env:
          PYTHONUTF8: "1"
      - uses: actions/upload-artifact@v7
        with:
          name: wheel-${{ matrix.os }}
          path: dist/*.whl

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [checks, wheel]
    runs-on: ubuntu-24.04
    environment: pypi
    permissions:
      id-token: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: dist
          merge-multiple: true
      - name: The tag is the version
        run: test -f "dist/morangraph-${GITHUB_REF_NAME#v}.tar.gz"
      - uses: pypa/gh-action-pypi-publish@release/v1
