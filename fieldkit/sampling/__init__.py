"""Port sampling: planning it, and estimating from what comes back."""
