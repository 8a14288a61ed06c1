name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          # The oldest version that package.json allows.
          node-version: 20
          cache: npm
      - run: .ci/run
        env:
          # The runner comes with Chrome, and Ubuntu has Chromium only as a snap.
          CHROMIUM: /usr/bin/google-chrome
