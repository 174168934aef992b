"""One verdict for each stock, from the models that ran."""
