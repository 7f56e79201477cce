name: ci

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - name: Let Chromium's sandbox and the tests make namespaces
        run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - run: .ci/run

  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      # The package tests run the streams on this Node, and its npm fetches their Bun and tsc.
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - name: Let Chromium's sandbox and the tests make namespaces
        if: runner.os == 'Linux'
        run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - run: deno task test
      - run: deno task compile
      - run: >-
          deno compile --allow-net=127.0.0.1,0.0.0.0 --unstable-net
          --output dist/use_sockets tests/fixtures/use_sockets.ts
      - name: From an empty folder, the binaries print what the scripts print
        run: |
          deno task -q start > "$RUNNER_TEMP/report"
          deno run --allow-net tests/fixtures/use_sockets.ts > "$RUNNER_TEMP/sockets"
          gzip < examples/access.log > "$RUNNER_TEMP/access.log.gz"
          # With the sample gone from the checkout, only the embedded one can be read.
          mv examples/access.log dist "$RUNNER_TEMP"
          mkdir "$RUNNER_TEMP/empty"
          cd "$RUNNER_TEMP/empty"
          grep -q "^Requests: " ../report
          ../dist/access_report | diff ../report -
          ../dist/access_report ../access.log | diff ../report -
          ../dist/access_report ../access.log.gz | diff ../report -
          ../dist/access_report - < ../access.log | diff ../report -
          gzip -dc ../access.log.gz | ../dist/access_report - | diff ../report -
          ../dist/use_sockets | diff ../sockets -

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [check, test]
    runs-on: ubuntu-latest
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - name: The tag names the version in deno.json
        run: test "$GITHUB_REF_NAME" = "v$(jq -r .version deno.json)"
      - run: deno publish
