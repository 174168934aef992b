"""Status predicted from the shape of the catch history, by regression on assessed stocks."""
