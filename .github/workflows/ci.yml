name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  tests:
    name: The whole suite
    runs-on: ubuntu-latest
    container:
      image: mcr.microsoft.com/dotnet/sdk:10.0
      # One test mounts a small file system, to fill it.
      options: --privileged
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: mamba-org/setup-micromamba@v2
        with:
          micromamba-binary-path: /usr/local/bin/micromamba
      - run: bash .ci/run

  single-file:
    name: deno compile on ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: v2.9.6
      - name: The tests that need no POSIX shell
        run: >-
          deno test -A --no-check
          tests/files/globs_property_test.ts
          tests/files/hash_property_test.ts
          tests/formats/text_property_test.ts
          tests/platform/other_systems_test.ts
          tests/platform/values_property_test.ts
          tests/layers_test.ts
      - name: The engine's and the cache's tests
        if: runner.os != 'Windows'
        run: deno test -A --no-check --parallel --ignore=tests/cache/remote tests/exec tests/cache tests/cli/library
      - name: Compile, and run the smoke test
        env:
          SINGLE_FILE_METHOD: compile
        run: deno test -A --no-check tests/shipping/single_file_test.ts
