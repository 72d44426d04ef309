sweeps:
  trial:
    model: {beta: 1.5, alpha: 0.5, sigma: 0.5, degree: {law: poisson, mean: 4}}
    vary: {p: [0, 0.5, 1], mode: [one-step, recursive]}
    quantities: [reproduction_number, final_size]
    simulate: true
    simulation: {runs: 10, generation: 1, cases_per_run: 200, nodes: 1000}
