# For `conda env create -f` and for `snakemake --sdm conda`, in a clone. The paths hold both from
# here and from .snakemake/conda/, where Snakemake copies this file.
name: msrank
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r ../../envs/requirements.txt
      - -e ../..
