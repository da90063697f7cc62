title: What did Italy's lockdown of March 2020 do to the spread of COVID-19?
description: >
  One well-mixed model is fitted to three series of the Civil Protection Department's file, as it is published:
  new cases, people in hospital and total deaths. The fit “measures” lets transmission change only with the national lockdown
  on 10 March and the closing of most workplaces on 23 March. The fit “drift” knows of neither, and lets it take a step each week.
  The latent and infectious periods, the delay of cases, the 3% who recover in hospital and the start on 1 February are our assumptions.
  Every death is taken to pass through a hospital, and the share of cases that were found to stay the same, though testing grew.
seed: 2020

fits:
  measures: &wave
    data: epi/italy-covid-national.csv
    optional: true
    between: [2020-02-24, 2020-05-31]
    begins: 2020-02-01
    population: 59600000
    closure: homogeneous
    model:
      compartments: [S, E, I, recovering, dying, R, D]
      infected: [E, I]
      transitions:
        - {from: S, to: E, by: I, rate: transmission_rate}
        - {from: E, to: I, rate: 0.333}
        - {from: I, to: {recovering: 0.03, dying: fatality, R: rest}, rate: 0.25}
        - {from: recovering, to: R, rate: discharge_rate}
        - {from: dying, to: D, rate: death_rate}
    observations:
      cases: {column: nuovi_positivi, entering: I, delay: {distribution: gamma, mean: 6, sd: 3}, weekday_effect: true}
      beds: {column: totale_ospedalizzati, in: [recovering, dying]}
      deaths: {column: deceduti, entering: D, cumulative: true}
    posterior: true
    interventions: [{at: 2020-03-10, until: 2020-03-23}, {at: 2020-03-23}]
    parameters:
      <<: &shared
        r0: {between: [1, 8], distribution: lognormal, mean: 3, sd: 1}
        initial_infected: {between: [1, 100000], log: true}
        fatality: [0.001, 0.05]
        discharge_rate: [0.01, 0.5]
        death_rate: [0.02, 2]
        observations.cases.reporting_fraction: [0.01, 1]
      interventions.0.scale_transmission: [0.02, 2]
      interventions.1.scale_transmission: [0.02, 2]
  drift:
    <<: *wave
    interventions: []
    random_walk: 7
    iterations: 2000
    parameters: *shared

figures:
  measures_fit: {kind: fit, fit: measures, y_label: "Each day's count"}
  drift_fit: {kind: fit, fit: drift, y_label: "Each day's count"}
  drift_rt: {kind: rt, fit: drift}

labels:
  interventions.0.scale_transmission: share of transmission left from 10 March
  interventions.1.scale_transmission: share of transmission left from 23 March

expected_warnings:
  - of: [measures, drift]
    says: misses the shape
    because: >
      Testing grew, so one reporting fraction cannot fit the cases throughout, and each day's number in hospital repeats most of the day before's.
      The intervals are too narrow for that, and the gap between the two fits is the better guide.
  - of: drift
    says: slips in reporting
    because: The first days' counts hold cases that had waited to be found.

findings:
  - >
    With two steps in transmission, R0 is {measures: r0}. The lockdown of 10 March left {measures: interventions.0.scale_transmission %}
    of transmission, and from 23 March {measures: interventions.1.scale_transmission %} was left.
  - >
    Left to drift, Rt was {drift.rt: rt, date=2020-03-02} on 2 March, {drift.rt: rt, date=2020-03-09} on 9 March and {drift.rt: rt, date=2020-03-30} on 30 March.
    So it had begun to fall before the lockdown, and the fit with two steps credits that fall to it.
  - {figure: drift_rt}
  - >
    The fit takes {measures: observations.cases.reporting_fraction %} of the cases to have been found. That rests on our assumption of how many recover in hospital.

claims:
  - &below {name: "With two steps, Rt is below 1 by the end of March", basis: own, table: measures.rt, where: {date: 2020-03-30}, column: rt, between: [0, 1]}
  - {<<: *below, name: "Left to drift, Rt is below 1 by the end of March", table: drift.rt}
