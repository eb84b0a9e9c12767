# The same packages as pyproject.toml, for conda and Binder. A test keeps the two in step.
name: yearclass
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - anywidget>=0.9
  - beautifulsoup4>=4.13.1
  - cloudpickle>=3
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyterlab>=4.2
  - latex2mathml>=3.77
  - matplotlib>=3.10
  - nbconvert>=7.16.5
  - nbformat>=5.10.4
  - numpy>=2.0
  - pandas>=2.2.2
  - pooch>=1.8
  - pygments>=2.17
  - python-calamine>=0.4
  - scipy>=1.15
  - sympy>=1.13
  - tqdm>=4.66
  - traitlets>=5.14
  - voila>=0.5.8
  - xlsxwriter>=3.2
  - distributed>=2024.1
  - hypothesis>=6.100
  - nbval>=0.11
  - odfpy>=1.4
  - openpyxl>=3.1
  - pytest>=8
  - pytest-xdist>=3.8
  - vl-convert-python>=1.9
  - xlwt>=1.3
  - pip
  - pip:
      - playwright>=1.45
      - -e .
