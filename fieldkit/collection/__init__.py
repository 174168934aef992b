"""Field forms: their definitions, the files made from them, and the import of what comes back."""
