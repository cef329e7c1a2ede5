"""Side-by-side benchmarks: `make bench`, or `python -m benchmarks [SECTION ...]`."""
