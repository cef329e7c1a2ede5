"""The families of submodular functions: each is a constructor of the array form."""
