"""Works that several chapters cite."""

FAO_GUIDE = "Arreguín-Sánchez, F. (2021). FAO, Panama. https://doi.org/10.4060/cb7624es"
