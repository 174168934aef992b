"""Each analysis as a function on data frames. The functions themselves are in `fieldkit` and `assessment`."""
