# Checks your proofs on GitHub. Copy it to .github/workflows/movercheck.yml.
name: movercheck

on: [push, pull_request]

permissions:
  actions: read
  contents: read
  security-events: write # to upload SARIF

jobs:
  proofs:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
          cache-dependency-path: third_party/movercheck/checker/go.sum

      - name: Build movercheck from the copy that movercheck init made
        run: GOWORK=off go -C third_party/movercheck/checker install ./cmd/movercheck

      - name: Check the proofs
        id: check
        run: movercheck proofs

      # Remove this step if no proof says `generate:`.
      - name: Check that the generated code is current
        run: movercheck gen --check proofs

      # The last two steps put each failure on its line. Remove them if the repository has no code scanning.
      - name: Write SARIF
        id: sarif
        if: ${{ !cancelled() && steps.check.outcome != 'skipped' }}
        run: movercheck --format sarif proofs > movercheck.sarif || test -s movercheck.sarif

      - uses: github/codeql-action/upload-sarif@v4
        if: ${{ !cancelled() && steps.sarif.outcome == 'success' }}
        with:
          sarif_file: movercheck.sarif
          category: movercheck
