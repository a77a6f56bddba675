name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install
        env:
          ARENA_SOURCE: ${{ vars.ARENA_SOURCE }}
        run: |
          pip install "${ARENA_SOURCE:?Set this repository variable, as README.md says}"
          pip install ".[test]"
      - name: Test
        run: pytest
      - name: Compare with the baseline
        run: arena check baseline.json --out "$GITHUB_STEP_SUMMARY"
