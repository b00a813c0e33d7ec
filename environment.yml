# conda env create -f environment.yml
name: fatigue-lib
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - click>=8.2
  - filelock>=3.24
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyter_client>=8.6
  - jupyterlab>=4
  - matplotlib>=3.9
  - mistune>=3.3
  - nbformat>=5.10
  - numpy>=2.0
  - pandas>=2.2.2
  - papermill>=2.6
  - pygments>=2.17
  - scipy>=1.15
  - tomli-w>=1.0
  - tqdm>=4.66
  - pip
  - pip:
      - python-calamine>=0.11
      - rainflow>=3.2
      - ziamath>=0.12
      - -e .[test]
