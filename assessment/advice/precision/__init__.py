"""Planning a sample by the precision that a length-based assessment needs."""
