# conda env create -f environment.yml
# The bounds are those of pyproject.toml. pip adds tdlib and its other, smaller needs.
name: tdlib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - ipywidgets>=8.0.3,<9
  - jupyterlab>=4.1.8,<5
  - matplotlib>=3.7.3,<4
  - nbval>=0.11,<0.12
  - numpy>=1.23.2,<3
  - scipy>=1.9.2,<2
  - sympy>=1.13,<1.15
  - pip
  - pip:
      - .
