"""The share of females that carry eggs."""
