# The same environment as `make setup`. From this folder: conda env create -f environment.yml
name: ofbm
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:  # conda-forge has no snakemake, and one list of pins keeps both set-ups alike
      - -r requirements.txt
      - -e .
