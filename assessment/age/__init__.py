"""Age-structured models and management strategy evaluation."""
