"""CMSY (Froese et al. 2017): reference points from catches and resilience."""
