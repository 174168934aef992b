"""From estimates to stock status and advice."""
