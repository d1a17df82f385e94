# The tools are those of the active environment, so these checks are the ones that .ci/run makes.
exclude: ^tests/(format|release-)
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix
        language: system
        types_or: [python, jupyter]
      - id: ruff-format
        name: ruff format
        entry: ruff format
        language: system
        types_or: [python, jupyter]
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        files: ^microzone/.*\.py$
        pass_filenames: false
