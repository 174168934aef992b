"""Works that several chapters cite."""

FAO_GUIDE = (
    "Arreguín Sánchez, F. (2021). Guía para la colecta, análisis y uso de información biológico-pesquera en un "
    "contexto de limitación de datos. FAO, Panamá. https://doi.org/10.4060/cb7624es"
)
SQUAT_LOBSTER_REPORT = (
    "Roa, R., Pool, H. & Rivera, A. (1996). Análisis de la pesquería y evaluación indirecta del stock de langostino "
    "colorado en la zona centro-sur. Informe FIP-IT/95-13, Fondo de Investigación Pesquera, Chile."
)
LOCO_REPORT = (
    "Fondo de Investigación Pesquera (1997). Evaluación indirecta del stock del recurso loco (Concholepas "
    "concholepas) a nivel nacional. Informe final, Chile."
)
SARDINE_NOTE = "Artega y asociados (2017). Ecuaciones modelo estimacion sardina y anchoveta MSE Inpesca."
