# conda env create -f envs/environment.yaml && conda activate msrank && pip install --no-deps -e .
name: msrank
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
