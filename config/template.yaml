# Check this study with `contagio check FILE`, and run it with `contagio run FILE`.
title: My study
seed: 1                       # the same seed gives the same tables

networks:
  random: {generator: erdos_renyi, nodes: {quick: 2000, full: 50000}, mean_degree: 8}
  hubs: {generator: barabasi_albert, nodes: {quick: 2000, full: 50000}, mean_degree: 8}
  # mine: {file: contacts.csv}  # an edge list beside this file

simulations:
  outbreak:                   # runs on every network, unless it lists `networks:`
    model: SIR                # or SI, SIS, SIRS, SEIR, SEIRS, or compartments of your own
    recovery_rate: 1
    initial_infected: {count: 10}
    replicates: 100
    sweep:                    # any key can be swept
      transmissibility: [0.2, 0.3, 0.4]
  sizes:                      # many runs, quickly, without their curves
    model: SIR
    recovery_rate: 1
    transmissibility: 0.3
    replicates: 2000
    only: final_size
    algorithm: fastest

mean_field:                   # differential equations, to set against the simulation
  theory: {simulation: outbreak, closures: [homogeneous, edge_based]}
