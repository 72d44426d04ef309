# yaml-language-server: $schema=schema.json
#
# Every parameter of every figure. A value marked "ours" is not given in the paper.
# An overlay (snakemake --configfile FILE) needs only the keys that it changes.

seed: 2020  # ours

style:  # of every figure; ours
  width_mm: 177.8
  font_size: 9.5  # points
  font: serif  # or sans

defaults:  # each figure starts from these
  model:
    beta: 1.5  # contact rate on one edge
    alpha: 0.5  # rate of unseen recovery
    sigma: 0.5  # rate of diagnosis
    direction: full  # backward, forward or full
    mode: recursive  # one-step or recursive
    degree: {law: fixed, k: 4}  # downstream edges on a tree, all edges on a network
  runs: 50  # of each ensemble

fig1_to_fig6:  # the chance of still being infectious, over the age of infection
  model:
    alpha: 0.1
    sigma: 2.9
    p: [0.3, 0.8]  # tracing probability; a panel each
  generations: [0, 1, 2, 3, 4]  # ours
  max_age: 1  # ours
  points: 101  # ours; along a curve
  cases_per_run: 4000  # ours; a run grows trees until each generation has this many cases

fig1:
  model: {direction: backward}
  generations: [0]  # backward tracing treats all generations alike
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

fig7:  # the influence of the degree law
  model:
    p: 0.8  # ours; of the left panel
    degree: {law: power_law, exponent: 2.1, maximum: 15000}
  compared_laws: [geometric, poisson, fixed]  # each with the mean of the law above
  generation: 5
  max_age: 4  # ours
  points: 41  # ours; along a curve
  exact:  # figures/exact/fig7.pdf; all ours
    p: [0, 0.2, 0.4, 0.6, 0.8, 1]  # where R is simulated
    cases_per_run: 7000  # the power law's rare hubs need many

fig8:  # growth on a tree; the rates and degree of `defaults` are ours here
  model:
    mode: one-step
    p: {start: 0, stop: 1, points: 11}  # ours; where it is simulated
  points: 41  # ours; along a curve
  max_cases: 50000  # ours; the size to which each tree is grown

fig9:  # epidemics on the configuration model
  model:
    mode: one-step
    p: [0, 0.1, 0.3, 0.5]  # 0.1 and 0.3 are ours; a panel each
    degree: {law: poisson, mean: 4}
  nodes: 300
  initial_fraction: 0.05  # ours
  max_time: 6  # ours
  points: 121  # ours; along a curve
  exact:  # figures/exact/fig9.pdf; all ours
    nodes: 100000
    modes: [one-step, recursive]

homogeneous_limit:  # Poisson trees under one-step backward tracing; all ours
  model:
    beta: 6  # here the contact rate of a node, spread over its 1 + E(K) edges
    p: 0.8
  means: [1, 4, 16, 64, 256, 1024]  # E(K)
  max_age: 3
  points: 61

delay:  # R and the outbreak probability over the tracing delay; all ours. Time is in days.
  model:
    r0: 2.5
    infectious_period: 5
    diagnosed_share: 0.6
    infectious_stages: 2
    p: 0.7
    degree: {law: negative_binomial, mean: 8, dispersion: 0.5}
    direction: [backward, forward, full]  # a curve each
    latent_period: [0, 3]  # a column each
    tracing_delay: [0, 2, 4, 6, 8]  # where it is simulated
  generation: 3  # of R
  points: 17  # along a curve
  cases_per_run: 600
  outbreak_runs: 2000  # trees
  outbreak_cases: 1000  # the size from which a tree counts as an outbreak

control:  # the question of Hellewell et al. (2020), with their parameters. Time is in days.
  model:  # their baseline
    r0: 2.5
    dispersion: 0.16
    incubation_period: {law: weibull, shape: 2.322737, scale: 6.492272}
    onset_to_transmission: {law: skew_normal, presymptomatic_share: 0.15, scale: 2}
    isolation_delay: {law: weibull, shape: 1.651524, scale: 4.287786}
    follow_up: monitor
    direction: forward
    p: [0, 0.3, 0.5, 0.65, 0.8, 0.9, 1]  # where it is solved and simulated
  by: 84
  initial_cases: 20
  study:  # a panel each
    - r0: [1.5, 2.5, 3.5]
    - isolation_delay:
        - {law: weibull, shape: 1.651524, scale: 4.287786}
        - {law: weibull, shape: 2.305172, scale: 9.483875}
    - onset_to_transmission.presymptomatic_share: [0.01, 0.15, 0.3]
    - asymptomatic_share: [0, 0.1]
  beyond:  # ours; a panel each, of the change from the baseline
    - follow_up: [quarantine, test]
    - direction: full
    - {lookback: [2, null], direction: full}
    - tracing_delay: 1
  runs: 200  # ours
  max_cases: 2500  # the size from which a simulated tree counts as out of control

validation:
  false_alarm_probability: 0.001  # ours; that a correct build fails, over all comparisons

sweeps:  # your own questions; these three are examples
  # For a disease as papers state it: how fast and how complete must tracing be? Time is in days.
  speed_or_coverage:
    model:
      r0: 2.5
      infectious_period: 5
      diagnosed_share: 0.6
      latent_period: 3
      degree: {law: negative_binomial, mean: 8, dispersion: 0.5}
    vary:
      p: {start: 0, stop: 1, points: 21}
      tracing_delay: {start: 0, stop: 4, points: 21}
    quantities: [reproduction_number]
    plot: {time_unit: day}

  # How much tracing is enough, when diagnosis is faster or slower? Time is in days.
  tracing_or_testing:
    model: {beta: 0.06, alpha: 0.1, degree: {law: poisson, mean: 8}}
    vary:
      p: {start: 0, stop: 1, points: 21}
      sigma: {start: 0.02, stop: 0.4, points: 20}
      mode: [one-step, recursive]
    quantities: [reproduction_number]
    plot: {time_unit: day}

  # What does tracing do to an epidemic, when contacts are even and when a few people have many?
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

networks:  # epidemics on your own edge lists
  # school:  # figures/networks/school.pdf
  #   file: contacts.csv
  #   model: {beta: 0.06, alpha: 0.1, sigma: 0.1, p: [0, 0.5]}
