title: How contagious was influenza in a boarding school in 1978, and what would distancing have changed?
description: >
  Well-mixed SIR is fitted to the number of boys in bed, of 763, with one case on 21 January
  (British Medical Journal, 4 March 1978, p. 587). The fit “influenza” is the textbook's, and ignores
  chance in the outbreak. The fit “stochastic” allows for it, and its draws, carried on from their state on day 3, say what
  halving transmission then would have changed. The fit “revised” frees the start and has gamma-distributed durations;
  copy that one for counts of your own.

fits:
  influenza:
    data: ../data/boarding-school.csv
    observed: prevalence
    begins: 1978-01-21
    population: 763           # well mixed, so transmission_rate is β
    model: SIR
    closure: homogeneous
    parameters: {transmission_rate: [0, 5], recovery_rate: [0, 2]}
    sweep: {likelihood: [least_squares, poisson, negative_binomial]}
  revised:                    # without the two faults that are warned of in the fit above
    data: ../data/boarding-school.csv
    observed: prevalence
    begins: 1978-01-21
    population: 763
    model: SIR
    infectious_period: {distribution: gamma, shape: 4, mean: 2}
    closure: homogeneous
    parameters:
      transmission_rate: [0, 10]
      infectious_period.mean: [0.5, 10]
      initial_infected: [0.01, 100]
  stochastic:
    data: ../data/boarding-school.csv
    observed: prevalence
    begins: 1978-01-21
    population: 763
    model: SIR
    closure: homogeneous
    process_noise: true
    parameters: {r0: [1, 10], recovery_rate: [0.05, 2]}

networks:
  school: {generator: complete, nodes: 763, measures: {only: degrees}}

simulations:
  distancing:
    model: SIR
    fitted: {from: stochastic, draws: 200, start: 3}
    until: 30
    curve_step: 1
    scenarios:
      none: {}
      halved: {interventions: [{at: 3, scale_transmission: 0.5}]}
    baseline: none

figures:
  degrees: false
  distancing_curves: false
  distancing_sweep: false
  distancing_in_force: false
  distancing_difference:
    {kind: sweep, simulation: distancing, x: scenario, y: ever_infected_difference, y_label: Change in boys infected}
  distancing_projection: {kind: projection, simulation: distancing, y_label: Boys in bed}
  boys_in_bed: {kind: fit, fit: influenza, x_label: Days since 21 January, y_label: Boys in bed}

expected_warnings:
  - of: influenza
    says: chance shaped it
    because: This is the textbook fit, shown for comparison. The findings come from the fit that allows for chance.
  - of: influenza
    says: misses the shape
    because: Plain SIR lets the outbreak fade too slowly. The revised fit, with gamma-distributed durations, follows it.

findings:
  - >
    R0 was {stochastic: r0}, by SIR with chance in the outbreak allowed for. Halving transmission on day 3
    would have changed the number of boys infected, of 763, by {distancing: ever_infected_difference, scenario=halved}.
  - {figure: distancing_projection}
  - >
    With a gamma-distributed infectious period, R0 is {revised: r0}, so it depends on the model as much as on the counts.

claims:
  - &fit {name: β by least squares, column: transmission_rate, published: 1.6692, tolerance: 0.1%, basis: own,
          table: influenza, where: {likelihood: least_squares}, source: an independent fit of the same counts}
  - {<<: *fit, name: γ by least squares, column: recovery_rate, published: 0.44345}
  - {<<: *fit, name: R0 by least squares, column: r0, published: 3.764}
  - {<<: *fit, name: The sum of squares at the best fit, column: sum_of_squares, published: 4121.9}
  - name: The counts scatter more than Poisson, so the negative binomial has the lower AIC
    basis: own
    table: influenza
    column: aic
    increasing: {by: likelihood, order: [negative_binomial, poisson]}
