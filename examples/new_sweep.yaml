name: few_labels
run: [few]
seeds: [1, 2]
algorithms: [greedy-u, greedy-w, refine]
optimality: {work: 10000000}
experiments:
  few:
    kind: digits
    images: 300
    samples: [123]
    max_budgets: [3, 6]
    costs: [unit]
