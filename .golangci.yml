version: "2"
linters:
  default: standard
  enable: [copyloopvar, errorlint, gocritic, intrange, misspell, nilerr, predeclared, revive, unconvert, unparam, usetesting, wastedassign]
  settings:
    errcheck:
      exclude-functions:
        # It records the failure, and returns it only so that a caller can add to it.
        - (*github.com/nehpe/nehpe/verify.ledger).fail
  exclusions:
    presets: [std-error-handling]
    rules:
      # avo is written to be dot-imported, so that a generator reads as assembly.
      - path: internal/numeric/kernel/generate/
        text: dot-imports
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
