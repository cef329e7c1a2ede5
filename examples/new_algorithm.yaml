algorithms: [greedy-u, cheapest]
custom_algorithms:
  Cheapest: {path: examples/plugins.py, function: cheapest_first}
