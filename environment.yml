# conda env create -f environment.yml; the packages and their bounds are in pyproject.toml.
name: tdlib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - .[test]
