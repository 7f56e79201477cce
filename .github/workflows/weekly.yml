# The library uses a few private things of the runtimes, which any new release may change.
name: weekly

on:
  schedule:
    - cron: "17 5 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  newest:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: latest
      # The tests run the tarball on the Node and the Bun that are installed.
      - uses: actions/setup-node@v4
        with:
          node-version: latest
      - run: npm install --global bun@latest
      - run: deno --version && node --version && bun --version
      - name: Let Chromium's sandbox and the tests make namespaces
        run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - run: deno task test:long
      - run: deno task matrix --installed
