name: sensors
run: [sensors]
experiments:
  sensors:
    kind: custom
    title: Sensors (made up)
    objective: {path: examples/plugins.py, function: detection}
    max_budgets: [2, 4]
    cost_range: [1, 2]
