"""From an estimated stock to reference points, a quota and its risk."""
