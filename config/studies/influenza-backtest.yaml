title: How well does SIR with a random walk forecast influenza admissions?
description: >
  Weekly admissions in the United States are forecast one to four weeks ahead, from every second week between
  November and March, and scored against a flat forecast. The quick scale has Ohio, and the medium one the ten most
  populous states. The settings were chosen on six other states. The counts are as revised by July 2026, so they
  are more complete than those that forecasters had at the time.
seed: 2023

fits:
  season_2023:
    quick: &ohio
      data: epi/flusight-admissions.csv
      optional: true
      column: value
      observed: incidence
      between: [2023-09-01, 2024-04-30]
      backtest: {from: 2023-11-04, every: 14, to: 2024-03-31}
      forecast: 28
      closure: homogeneous
      model: SIR
      recovery_rate: 0.333
      random_walk: 7
      parameters:
        r0: {between: [0.5, 3], distribution: lognormal, mean: 1.15, sd: 0.2}
        initial_infected: {between: [10, 1000000], log: true}
        # This says how soon the susceptible run short, and so when the peak comes.
        reporting_fraction: {between: [0.0005, 0.1], distribution: lognormal, mean: 0.003, sd: 0.001}
      scenarios:
        Ohio: {select: {location_name: Ohio}, population: 11883304}
    medium: &states
      <<: *ohio
      scenarios:
        California: {select: {location_name: California}, population: 39431263}
        Texas: {select: {location_name: Texas}, population: 31290831}
        Florida: {select: {location_name: Florida}, population: 23372215}
        New York: {select: {location_name: New York}, population: 19867248}
        Pennsylvania: {select: {location_name: Pennsylvania}, population: 13078751}
        Illinois: {select: {location_name: Illinois}, population: 12710158}
        Ohio: {select: {location_name: Ohio}, population: 11883304}
        Georgia: {select: {location_name: Georgia}, population: 11180878}
        North Carolina: {select: {location_name: North Carolina}, population: 11046024}
        Michigan: {select: {location_name: Michigan}, population: 10140459}
    full: *states
  season_2024:
    quick:
      <<: [&later {between: [2024-09-01, 2025-04-30], backtest: {from: 2024-11-02, every: 14, to: 2025-03-31}}, *ohio]
    medium: {<<: [*later, *states]}
    full: {<<: [*later, *states]}

analyses:
  score_2023: &score
    table: season_2023
    steps: [aggregate: {of: [relative_wis, forecast_coverage]}]
  score_2024: {<<: *score, table: season_2024}

figures:
  season_2023_fit: false
  season_2024_fit: false

expected_warnings:
  - of: season_2024
    says: slips in reporting
    because: Some states' counts of autumn 2024 lie far from those of the weeks around them.

findings:
  - >
    In 2023/24 the forecasts had {score_2023: relative_wis} times the weighted interval score of a flat forecast, on average over the states; lower is better.
    Their 95% bands held {score_2023: forecast_coverage %} of the counts.
  - >
    In 2024/25 they had {score_2024: relative_wis} times that score, and their bands held {score_2024: forecast_coverage %}.

claims:
  - &skill {name: In 2023/24 the score is at most 0.9 of the flat forecast's, basis: own, table: score_2023, column: relative_wis, between: [0, 0.9]}
  - {<<: *skill, name: In 2024/25 the score is at most 0.9 of the flat forecast's, table: score_2024}
  - &band {<<: *skill, name: In 2023/24 the 95% bands hold at least 88% of the counts, column: forecast_coverage, between: [0.88, null]}
  - {<<: *band, name: In 2024/25 the 95% bands hold at least 88% of the counts, table: score_2024}
