# Lints and tests Trifid on Linux, macOS and Windows, and builds its binaries. A push to main publishes the page and the
# manual, and a tag such as v0.2.0 publishes the binaries and the Python wheels.
name: Test and release

on:
  pull_request:
  push:
    branches: [main]
    tags: ["v*"]

permissions:
  contents: read

env:
  RUST_VERSION: "1.100"

defaults:
  run:
    shell: bash

jobs:
  # Each system compiles different platform-specific code.
  clippy:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - run: |
          rustup toolchain install "$RUST_VERSION" --profile minimal --component clippy
          rustup default "$RUST_VERSION"
      - run: cargo clippy --locked --workspace --all-targets -- -D warnings
      - run: cargo clippy --locked --package trifid-core --no-default-features -- -D warnings
      - name: Lint the optional features
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install --yes libopenmpi-dev libclang-dev
          cargo clippy --locked --workspace --all-targets \
            --features trifid/mpi,trifid-wasm/threads,trifid-python/module -- -D warnings

  program:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: ubuntu-latest, name: linux-x86_64, program: x86_64-unknown-linux-gnu/release/trifid }
          - { system: macos-latest, name: macos-arm64, program: release/trifid }
          - { system: windows-latest, name: windows-x86_64, program: release/trifid.exe }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - run: rustup toolchain install "$RUST_VERSION" --profile minimal && rustup default "$RUST_VERSION"
      - run: cargo test --locked --workspace
      - if: runner.os != 'Linux'
        run: cargo build --locked --release
      # A binary linked against the runner's glibc does not start on older systems, such as most clusters. Zig links
      # against the symbol versions of glibc 2.17, which is also what the wheel needs.
      - if: runner.os == 'Linux'
        run: |
          python3 -m venv "$RUNNER_TEMP/zig"
          source "$RUNNER_TEMP/zig/bin/activate"
          pip install cargo-zigbuild==0.25.1 ziglang==0.17.1
          cargo zigbuild --locked --release --target x86_64-unknown-linux-gnu.2.17
      - name: Pack the program with its licences
        env:
          PACKAGE_DIRECTORY: trifid-${{ matrix.name }}
          PROGRAM: target/${{ matrix.program }}
        run: |
          "$PROGRAM" --version
          mkdir "$PACKAGE_DIRECTORY"
          cp "$PROGRAM" README.md LICENSE-APACHE LICENSE-MIT "$PACKAGE_DIRECTORY"
          tar -czf "$PACKAGE_DIRECTORY.tar.gz" "$PACKAGE_DIRECTORY"
      - uses: actions/upload-artifact@v7
        with:
          name: trifid-${{ matrix.name }}
          path: trifid-${{ matrix.name }}.tar.gz

  # One abi3 wheel serves every version of Python from 3.10 on.
  wheel:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.x"
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --out wheels
          # On Linux, it builds in a container with glibc 2.17, whatever the runner has.
          manylinux: "2014"
          rust-toolchain: ${{ env.RUST_VERSION }}
      - name: Run all Python tests
        if: runner.os == 'Linux'
        run: |
          python -m pip install --constraint .ci/requirements.txt \
            wheels/*.whl astropy gala galpy matplotlib pint pynbody pytest unyt
          python -m pytest
      # The other tests need further packages, of which gala has no wheel for Windows.
      - name: Run the Python tests of gravity and simulations
        if: runner.os != 'Linux'
        run: |
          python -m pip install wheels/*.whl pytest astropy matplotlib
          python -m pytest python/tests/test_gravity.py python/tests/test_simulation.py
      - uses: actions/upload-artifact@v7
        with:
          name: trifid-wheel-${{ matrix.system }}
          path: wheels/*.whl

  release:
    if: github.ref_type == 'tag'
    needs: [clippy, program, wheel]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          pattern: trifid-*
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes trifid-*
        env:
          GH_TOKEN: ${{ github.token }}

  site:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 26
      - run: rustup toolchain install "$RUST_VERSION" --profile minimal && rustup default "$RUST_VERSION"
      - run: cargo install --locked mdbook@0.5.4
      - run: cargo xtask web
      - run: mdbook build --dest-dir www/dist/manual
      - uses: actions/upload-pages-artifact@v5
        with:
          path: www/dist

  publish:
    if: github.event_name == 'push' && github.ref == 'refs/heads/main'
    needs: [clippy, program, site]
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
