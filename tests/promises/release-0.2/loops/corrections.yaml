# Stored values that were wrong, by table, column and row. The upgrade notes list each fault.
continuous.csv:
  fault: Intervals reached beyond what is possible.
  cells:
    major_peak_infected_high: {12: 300}
    major_peak_time_high: {5: 12, 7: 12, 8: 12, 9: 12, 10: 12, 11: 12, 18: 12, 19: 12}
    major_duration_high: {0: 12, 2: 12, 3: 12, 7: 12, 13: 12, 16: 12, 17: 12, 18: 12}
    major_final_S_high: {3: 300, 7: 300, 18: 300}
    major_final_I_high: {12: 300}
    major_final_R_high: {7: 300, 17: 300}
first_wave.csv:
  fault: Intervals reached beyond what is possible.
  cells:
    major_peak_time_high: {0: 2}
    major_final_S_high: {0: 300}
groups.csv:
  fault: Intervals reached beyond what is possible.
  cells:
    major_duration_high: {0: 12, 1: 12, 2: 12, 3: 12}
    major_final_S_high: {0: 200, 1: 200, 2: 200}
    major_final_R_high: {0: 200, 1: 200}
links.csv:
  fault: Intervals reached beyond what is possible.
  cells:
    major_peak_time_high: {1: 12}
    major_duration_high: {0: 12}
networks.csv:
  fault: Intervals reached beyond what is possible.
  cells:
    largest_component_high: {4: 150}
one_way.csv:
  fault: Intervals reached beyond what is possible.
  cells:
    major_peak_infected_high: {2: 23}
    major_peak_time_high: {2: 12}
    major_final_S_high: {1: 23}
    major_final_I_high: {2: 23}
    major_final_R_high: {0: 23, 1: 23}
own.csv:
  fault: Intervals reached beyond what is possible.
  cells:
    major_peak_time_high: {1: 10}
quasi_stationary.csv:
  fault: Intervals reached beyond what is possible.
  cells:
    major_final_S_high: {0: 300}
quasi_stationary.curves.csv:
  fault: Where the shifts of aligned runs shrink, a step's incidence covered more or less than a step.
  cells:
    major_incidence: {2: 6.666666667}
    major_incidence_low: {2: 3.5}
    major_incidence_high: {2: 8.9}
recorded.csv:
  fault: Intervals reached beyond what is possible.
  cells:
    major_peak_time_high: {0: 8}
    major_final_S_high: {0: 300, 1: 300}
second_wave.csv:
  fault: Intervals reached beyond what is possible.
  cells:
    major_duration_high: {0: 10, 2: 10, 3: 10}
    major_final_R_high: {0: 300, 3: 300}
steps.csv:
  fault: Intervals reached beyond what is possible.
  cells:
    major_peak_infected_high: {12: 300}
    major_peak_time_high: {3: 12, 7: 12, 10: 12, 11: 12}
    major_duration_high: {2: 12, 6: 12, 13: 12}
    major_final_I_high: {12: 300}
    major_final_R_high: {7: 300}
timed.csv:
  fault: Intervals reached beyond what is possible.
  cells:
    major_peak_time_high: {0: 40, 1: 40}
    major_duration_high: {0: 40}
    major_final_S_high: {0: 150, 1: 150}
    major_final_R_high: {1: 150, 2: 150, 4: 150}
to_the_end.csv:
  fault: Intervals reached beyond what is possible.
  cells:
    major_final_R_high: {0: 150}
uniformised.csv:
  fault: Intervals reached beyond what is possible.
  cells:
    major_peak_time_high: {1: 12, 2: 12}
    major_duration_high: {3: 12}
    major_final_S_high: {5: 300}
