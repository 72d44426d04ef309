seed: 2020
defaults:
  model:
    beta: 1.5
    alpha: 0.5
    sigma: 0.5
    direction: full
    mode: recursive
    degree: {law: fixed, k: 4}
  runs: 50
fig1_to_fig6:
  model:
    alpha: 0.1
    sigma: 2.9
    p: [0.3, 0.8]
  generations: [0, 1, 2, 3, 4]
  max_age: 1
  points: 101
  cases_per_run: 4000
fig1:
  model: {direction: backward}
  generations: [0]
fig2:
  model: {direction: backward, mode: one-step}
  generations: [0]
fig3:
  model: {direction: forward}
fig4:
  model: {direction: forward, mode: one-step}
fig5:
  model: {direction: full}
fig6:
  model: {direction: full, mode: one-step}
fig7:
  model:
    p: 0.8
    degree: {law: power_law, exponent: 2.1, maximum: 15000}
  compared_laws: [geometric, poisson, fixed]
  generation: 5
  max_age: 4
  points: 41
  exact:
    p: [0, 0.2, 0.4, 0.6, 0.8, 1]
    cases_per_run: 7000
fig8:
  model:
    mode: one-step
    p: {start: 0, stop: 1, points: 11}
  points: 41
  max_cases: 50000
fig9:
  model:
    mode: one-step
    p: [0, 0.1, 0.3, 0.5]
    degree: {law: poisson, mean: 4}
  nodes: 300
  initial_fraction: 0.05
  max_time: 6
  points: 121
  exact:
    nodes: 100000
    modes: [one-step, recursive]
homogeneous_limit:
  model: {beta: 6, p: 0.8}
  means: [1, 4, 16, 64, 256, 1024]
  max_age: 3
  points: 61
validation: {false_alarm_probability: 0.001}
sweeps:
  tracing_or_testing:
    model:
      beta: 0.06
      alpha: 0.1
      degree: {law: poisson, mean: 8}
    vary:
      p: {start: 0, stop: 1, points: 21}
      sigma: {start: 0.02, stop: 0.4, points: 20}
      mode: [one-step, recursive]
    quantities: [reproduction_number]
  uneven_contacts:
    model: {beta: 0.06, alpha: 0.1, sigma: 0.1, mode: one-step}
    vary:
      p: {start: 0, stop: 1, points: 6}
      degree:
      - {law: poisson, mean: 8}
      - {law: negative_binomial, mean: 8, dispersion: 0.5}
    quantities: [final_size, peak_prevalence]
    initial_fraction: 0.01
    simulate: true
    simulation: {nodes: 10000}
networks:
  school:
    file: school.csv
    columns: [from, to]
    header: true
    delimiter: comma
    encoding: utf-8
    model:
      beta: 0.06
      alpha: 0.1
      sigma: 0.1
      p: [0, 0.5]
    initial_fraction: 0.1
    max_time: 50
    points: 51
    runs: 20
