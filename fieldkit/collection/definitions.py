"""The five forms.

Users keep filled forms for ever, and exports are read by these names and labels: never change or remove one.
To add a field, make it optional and raise the form's version.
"""

from dataclasses import replace

from fieldkit.collection.model import Field, Form, Level, Text

_DATE = Field("date", "date", Text("Date", "Fecha"))
_VESSEL = Field("vessel", "text", Text("Vessel", "Embarcación"), Text("Name or registration", "Nombre o matrícula"))
_GEAR = Field("gear", "text", Text("Gear", "Arte de pesca"), names="gears")
_SPECIES = Field("species", "text", Text("Species", "Especie"), names="species")
_CATCH = Field("catch_kg", "number", Text("Species weight (kg)", "Peso de la especie (kg)"))
_CATCH_N = Field("catch_n", "integer", Text("Number caught", "Número capturado"), required=False)
_NOTES = Field("notes", "text", Text("Notes", "Observaciones"), required=False)
_ZERO = Text("All species; 0 if nothing was caught", "Todas las especies; 0 si no hubo captura")
_TRIP_WEIGHT = Field(
    "trip_weight_kg", "number", Text("Total weight of the trip (kg)", "Peso total del viaje (kg)"), _ZERO
)
_FORM_NUMBER, _TRIP_NUMBER, _LINE = (
    Text("Form no.", "N.º de formulario"),
    Text("Trip no.", "N.º de viaje"),
    Text("Line", "Línea"),
)
_LATITUDE = Text("E.g. 36 30.5 S or -36.508", "Ej.: 36 30.5 S; -36.508")
_LONGITUDE = Text("E.g. 73 10.2 W or -73.170", "Ej.: 73 10.2 O; -73.170")

_PLACE = (
    _DATE,
    Field("stratum", "text", Text("Stratum", "Estrato"), required=False, names="strata"),
    Field("site", "text", Text("Landing site", "Sitio de desembarque"), names="sites"),
    Field("sampler", "text", Text("Sampler", "Muestreador"), required=False),
)
_BOATS_LANDED = Field(
    "boats_landed",
    "integer",
    Text("Boats that landed", "Embarcaciones que desembarcaron"),
    Text("All day, sampled or not, with or without catch", "En todo el día, muestreadas o no, con o sin captura"),
)


def _visit(*fields: Field, total: str | None = None) -> Level:
    return Level("visits", "submission", Text("Visits", "Visitas"), _FORM_NUMBER, (*_PLACE, *fields, _NOTES), total)


FRAME_SURVEY = Form(
    "frame_survey",
    1,
    Text("Frame survey", "Encuesta marco"),
    Text(
        "One form for each landing site. Count every boat that works from the site, at sea or ashore, "
        "under its main gear.",
        "Un formulario por sitio de desembarque. Cuente todas las embarcaciones que operan desde el sitio, "
        "en el mar o en tierra, según su arte principal.",
    ),
    (
        _visit(
            Field("lat", "latitude", Text("Latitude", "Latitud"), _LATITUDE, required=False),
            Field("lon", "longitude", Text("Longitude", "Longitud"), _LONGITUDE, required=False),
        ),
        Level(
            "fleet",
            "line",
            Text("Fleet", "Flota"),
            _LINE,
            (
                _GEAR,
                Field("boats", "integer", Text("Number of boats", "Número de embarcaciones")),
                Field("fishers", "integer", Text("Number of fishers", "Número de pescadores"), required=False),
            ),
            printed_rows=18,
        ),
    ),
)

BOAT_ACTIVITY = Form(
    "boat_activity",
    1,
    Text("Boat activity", "Actividad de las embarcaciones"),
    Text(
        "One form for each site and day, even if no boat went out. Choose the boats to check before you know "
        "whether they fished.",
        "Un formulario por sitio y día, aunque no haya salido ninguna embarcación. Elija las embarcaciones "
        "que revisará antes de saber si pescaron.",
    ),
    (
        _visit(),
        Level(
            "activity",
            "line",
            Text("Activity", "Actividad"),
            _LINE,
            (
                _GEAR,
                Field("boats_checked", "integer", Text("Boats checked", "Embarcaciones revisadas"), positive=True),
                Field(
                    "boats_active",
                    "integer",
                    Text("Boats that fished", "Embarcaciones que pescaron"),
                    Text("Of those checked; 0 if none", "De las revisadas; 0 si ninguna"),
                    at_most="boats_checked",
                ),
            ),
            printed_rows=18,
        ),
    ),
)

LANDING_INTERVIEW = Form(
    "landing_interview",
    1,
    Text("Landing interview", "Entrevista de desembarque"),
    Text(
        "One form for each site and day, even if no boat landed. Choose boats without regard to their catch: "
        "a trip that caught nothing counts.",
        "Un formulario por sitio y día, aunque no haya desembarques. Elija las embarcaciones sin fijarse en su "
        "captura: un viaje sin captura también cuenta.",
    ),
    (
        _visit(_BOATS_LANDED, total="boats_landed"),
        Level(
            "trips",
            "trip",
            Text("Trips", "Viajes"),
            _TRIP_NUMBER,
            (
                replace(_VESSEL, required=False),
                _GEAR,
                Field(
                    "trip_days",
                    "number",
                    Text("Days fishing", "Días de pesca"),
                    Text("1 for a day trip", "1 si salió y volvió en el día"),
                    positive=True,
                    maximum=366,
                ),
                Field("crew", "integer", Text("Crew", "Tripulantes"), required=False, positive=True),
                _TRIP_WEIGHT,
            ),
            total="trip_weight_kg",
            printed_rows=8,
        ),
        Level(
            "catches",
            "line",
            Text("Catch", "Captura"),
            _LINE,
            (
                _SPECIES,
                _CATCH,
                _CATCH_N,
                Field("price", "number", Text("Price per kg", "Precio por kg"), required=False),
            ),
            printed_rows=16,
        ),
    ),
    every_species=True,
)

BIOLOGICAL_SAMPLE = Form(
    "biological_sample",
    1,
    Text("Biological sample", "Muestreo biológico"),
    Text(
        "One form for each site and day, even if no boat landed. Take each sample at random from the whole catch "
        "of the species, weigh it, and measure every fish in it.",
        "Un formulario por sitio y día, aunque no haya desembarques. Tome cada muestra al azar de toda la captura "
        "de la especie, pésela y mida todos sus ejemplares.",
    ),
    (
        _visit(_BOATS_LANDED, total="boats_landed"),
        Level(
            "sampled_trips",
            "trip",
            Text("Trips", "Viajes"),
            _TRIP_NUMBER,
            (replace(_VESSEL, required=False), _GEAR, _TRIP_WEIGHT),
            total="trip_weight_kg",
            printed_rows=8,
        ),
        Level(
            "samples",
            "sample",
            Text("Samples", "Muestras"),
            Text("Sample no.", "N.º de muestra"),
            (
                _SPECIES,
                replace(_CATCH, hint=Text("In the whole trip", "En todo el viaje")),
                _CATCH_N,
                Field(
                    "sample_weight_kg",
                    "number",
                    Text("Sample weight (kg)", "Peso de la muestra (kg)"),
                    Text("Of the fish measured; 0 if none", "De los ejemplares medidos; 0 si ninguno"),
                    at_most="catch_kg",
                ),
            ),
            total="sample_weight_kg",
            printed_rows=16,
        ),
        Level(
            "fish",
            "fish",
            Text("Fish", "Ejemplares"),
            _LINE,
            (
                Field("length_cm", "number", Text("Length (cm)", "Talla (cm)"), positive=True, maximum=2000),
                Field("weight_g", "number", Text("Weight (g)", "Peso (g)"), required=False, positive=True),
                Field(
                    "sex",
                    "text",
                    Text("Sex", "Sexo"),
                    required=False,
                    options={
                        "female": Text("Female", "Hembra"),
                        "male": Text("Male", "Macho"),
                        "undetermined": Text("Undetermined", "Indeterminado"),
                    },
                ),
                Field("maturity", "integer", Text("Maturity stage", "Estadio de madurez"), required=False, maximum=10),
            ),
            printed_rows=70,
        ),
    ),
)

TRAWL_LOGBOOK = Form(
    "trawl_logbook",
    1,
    Text("Trawl logbook", "Bitácora de arrastre"),
    Text(
        "One form for each trip. Record every haul, even one that caught nothing. Times and positions are those "
        "of the net on the bottom.",
        "Un formulario por viaje. Anote todos los lances, incluso los que no tuvieron captura. Las horas y "
        "posiciones son las de la red en el fondo.",
    ),
    (
        Level(
            "voyages",
            "trip",
            Text("Trips", "Viajes"),
            _FORM_NUMBER,
            (
                _VESSEL,
                Field("departure", "date", Text("Departure date", "Fecha de zarpe")),
                Field("site", "text", Text("Landing site", "Sitio de desembarque"), required=False, names="sites"),
                Field("skipper", "text", Text("Skipper", "Patrón"), required=False),
                replace(_GEAR, required=False),
                Field(
                    "wing_spread_m",
                    "number",
                    Text("Wing spread (m)", "Abertura de punta de alas (m)"),
                    required=False,
                    positive=True,
                ),
                Field(
                    "headrope_m",
                    "number",
                    Text("Headrope (m)", "Relinga superior (m)"),
                    required=False,
                    positive=True,
                ),
                _NOTES,
            ),
        ),
        Level(
            "hauls",
            "haul",
            Text("Hauls", "Lances"),
            Text("Haul no.", "N.º de lance"),
            (
                _DATE,
                Field("zone", "text", Text("Zone", "Zona"), required=False),
                Field("start_time", "time", Text("Start time", "Hora inicial")),
                Field("lat_start", "latitude", Text("Start latitude", "Latitud inicial"), _LATITUDE),
                Field("lon_start", "longitude", Text("Start longitude", "Longitud inicial"), _LONGITUDE),
                Field("end_time", "time", Text("End time", "Hora final")),
                Field("lat_end", "latitude", Text("End latitude", "Latitud final"), _LATITUDE, required=False),
                Field("lon_end", "longitude", Text("End longitude", "Longitud final"), _LONGITUDE, required=False),
                Field("depth_m", "number", Text("Depth (m)", "Profundidad (m)"), required=False, positive=True),
                Field("speed_kn", "number", Text("Speed (knots)", "Velocidad (nudos)"), positive=True, maximum=10),
                Field("haul_weight_kg", "number", Text("Total weight (kg)", "Peso total (kg)"), _ZERO),
            ),
            total="haul_weight_kg",
            printed_rows=6,
            screened=True,
        ),
        Level("haul_catches", "line", Text("Catch", "Captura"), _LINE, (_SPECIES, _CATCH), printed_rows=18),
    ),
    identity=("vessel", "departure"),
)

FORMS = {form.name: form for form in (FRAME_SURVEY, BOAT_ACTIVITY, LANDING_INTERVIEW, BIOLOGICAL_SAMPLE, TRAWL_LOGBOOK)}
