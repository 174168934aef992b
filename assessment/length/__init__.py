"""Stock status from length samples: growth, age groups, mortality, cohort analysis and yield per recruit."""
