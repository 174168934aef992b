"""Tables by year and age, as the age-structured models read them."""
