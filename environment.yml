# The same packages as pyproject.toml, for conda and Binder. A test keeps the two in step.
name: yearclass
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - matplotlib>=3.10
  - numpy>=2.0
  - pandas>=2.2
  - scipy>=1.13
  - sympy>=1.13
  - hypothesis>=6.100
  - nbval>=0.11
  - pytest>=8
  - pip
  - pip:
      - playwright>=1.45
      - -e .
