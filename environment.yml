# conda env create -f environment.yml && conda activate pflp && panel serve app.py
name: pflp
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - jupyterlab
  - pip
  - pip:
      - -e .[exact,tune]
