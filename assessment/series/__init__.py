"""Status from catch series and indices of abundance."""
