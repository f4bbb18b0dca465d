# The quick part of `make lint`, with the tools that it installs. Run that once, and then `pre-commit install`.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types_or: [python, jupyter]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types_or: [python, jupyter]
      - id: eslint
        name: ESLint
        entry: node_modules/.bin/eslint
        language: system
        files: ^pflp/.*\.js$
      - id: prettier
        name: Prettier
        entry: node_modules/.bin/prettier --write
        language: system
        files: ^pflp/.*\.js$
