# For conda, Windows and Binder. pyproject.toml is the list of dependencies.
name: cost-of-a-cycle
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -c constraints.txt
      - -e .[book]
