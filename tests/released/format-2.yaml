seed: 2020
style: {width_mm: 85, font_size: 8, font: sans}
delay:
  model:
    r0: 2.5
    infectious_period: 5
    diagnosed_share: 0.6
    infectious_stages: 2
    p: 0.7
    degree: {law: negative_binomial, mean: 8, dispersion: 0.5}
    direction: [backward, forward, full]
    latent_period: [0, 3]
    tracing_delay: [0, 2, 4, 6, 8]
  generation: 3
  points: 17
  runs: 20
  cases_per_run: 600
  outbreak_runs: 2000
  outbreak_cases: 1000
sweeps:
  speed_or_coverage:
    model:
      r0: 2.5
      infectious_period: 5
      diagnosed_share: 0.6
      latent_period: 3
      latent_stages: 2
      degree:
        law: empirical
        file: survey.csv
        columns: [k, n]
        header: true
        delimiter: semicolon
        encoding: cp1252
        counts: all
    vary:
      p: {start: 0, stop: 1, points: 3}
      tracing_delay: {start: 0.5, stop: 4, points: 4, log: true}
      delay_stages: [null, 2]
      mode: [one-step, recursive]
      direction: [forward, full]
    quantities: [outbreak_probability, traced_share]
    simulate: true
    simulation: {runs: 5, cases_per_run: 200, outbreak_runs: 200, outbreak_cases: 500}
    plot:
      x: tracing_delay
      y: outbreak_probability
      hue: p
      row: mode
      col: direction
      log_x: true
      log_y: false
      title: Speed or coverage
      time_unit: day
  school:
    network: {file: school.xlsx, sheet: contacts, columns: [from, to], header: true}
    model: {beta: 0.06, alpha: 0.1, sigma: 0.1}
    vary: {p: [0, 0.5], infectious_stages: [1, 3]}
    quantities: [reproduction_number, final_size]
networks:
  school:
    file: school.xlsx
    sheet: contacts
    model:
      r0: 1.5
      infectious_period: 5
      diagnosed_share: 0.6
      latent_period: 3
      tracing_delay: 2
      delay_stages: 2
      p: [0, 0.5]
