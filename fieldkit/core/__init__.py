"""What every other part stands on: errors, language, settings, limits, storage and the parallel map."""
