"""The reader's words in Spanish. `reading/concepts.py` says what each list is for."""

# The status of a unit

FAILED = """fallo, falla, fallado, fallada, fallido, fallida, averia, averiado, averiada, roto,
    rota, rotura"""
RUNNING = """censurado, censurada, censura, suspendido, suspendida, superviviente, sobreviviente,
    sobrevivio, funcionando, en servicio, operativo, en funcionamiento, sin fallo, sin falla"""
INTERVAL = "intervalo"
TRUE = "verdadero, si"
FALSE = "no, falso"
DOUBTFUL_YES = "s"

# Failure modes and reasons for removal

NO_MODE = "ninguno, ninguna"
ALSO_MODES = "rotura"
LIKELY_NO_FAILURE = "cens*"
MISTYPED_RUNNING = "censurado"
MAYBE_NO_FAILURE = "no, sin"
PLANNED = "preventiv*, programm?ad[oa], planifi*"
UNPLANNED = "no (?:plan|program)*"
FAULT = "fuga, desgaste, rotura, averia*"
NOT_A_FAULT = "no"

# The events of a history

END_OF_RECORD = "fin"
NO_EVENT = "no"
REPAIR = "repar*"
RENEWAL = "reempla*"
INSTALLATION = "instal*"

# What ages count

UNIT_DEMANDS = "demandas?"
UNIT_CYCLES = "ciclos?"
UNIT_OPERATIONS = "operaciones"
UNIT_STARTS = "arranques"
UNIT_ACTUATIONS = "maniobras"
UNIT_SHOCKS = "choques"
UNIT_LANDINGS = "aterrizajes"
UNIT_FLIGHTS = "vuelos"
UNIT_REVOLUTIONS = "revoluciones"
UNIT_USES = "usos"
UNIT_PAGES = "paginas"
UNIT_KILOMETRES = "km, kilometros?"
UNIT_SECONDS = "segundos"
UNIT_MINUTES = "minutos"
UNIT_HOURS = "horas"
UNIT_DAYS = "dias"
UNIT_WEEKS = "semanas"
UNIT_MONTHS = "meses"
UNIT_YEARS = "anos"
TIME = "tiempo*"
HUNDREDS = "cientos"
THOUSANDS = "miles de, ciclos (?:en )?miles"
MILLIONS = "millones"
SCALE_OVER_A_UNIT = r"miles de\b"

# Usage rates, such as "Starts per month"

PER = "por, al"
PER_DAY = "dia"
PER_WEEK = "semana"
PER_MONTH = "mes"
PER_YEAR = "ano"

# Parts of headers

NUMBER_SUFFIX = "no"
ITEM = "unidad, pieza"
EQUIPMENT = "valvula, bomba, motor"
SITE = "planta, sitio"
NUMBER_BEFORE_OF = "numero, no"
OF = "de"
NOT_BEFORE_FAILED = "no"
CENSORED = "censurad[oa]"

# What a header suggests about its column

HEADER_LIFE = "tiempo, vida, edad, duracion"
HEADER_SERIAL = "serie"
HEADER_ID = "identif*, fila"
HEADER_NUMBERED = "no, numero"
HEADER_DATE = "fecha, ano"
HEADER_NOTE = "notas?, comentarios?, observaciones, descripcion"
HEADER_OTHER = "por, reparacion, coste"
HEADER_CONSEQUENCE = "repar*, coste, averia*"
HEADER_RATE = "por"
HEADER_CONDITION = "temperatur*"
HEADER_WEAR = "desgaste"
HEADER_AT_RISK = "en riesgo"
HEADER_TESTED = "ensayad*"
HEADER_CUMULATIVE = "acumul*"
HEADER_GAP = "entre"
HEADER_INSPECTION = "inspeccion"
HEADER_FITTING = "montaje"
HEADER_REMOVAL = "desmontaje"
HEADER_INSTALLED = "instal*, montaje, puesta en servicio"
HEADER_CURRENT = "actual"
HEADER_SHIPPED = "enviad*, vendid*"
HEADER_COUNTER = "contador"
HEADER_AGE = "edad"
HEADER_STATUS = "estatus, estado"
HEADER_INDICATOR = "resultado"
HEADER_PLAIN_STATUS = "^estatus$"
HEADER_FAIL = "fall[oa]s?, fallad[oa]s?, fallid[oa]s?, averia*, evento"
HEADER_SURVIVE = "supervivientes?, sobrevivientes?, funcionando, susp*"
HEADER_CENSOR = "cens*"
HEADER_NEGATION = "no, sin"
HEADER_MODE = "modo, causa, motivo"
HEADER_COUNT = "cantidad, recuento"
HEADER_MAYBE_COUNT = "^(?:numero|unidades|frecuencia)$"
HEADER_ENTRY = "entrada"
HEADER_LOWER = "inferior"
HEADER_UPPER = "superior"
HEADER_START = "inicio, inicial, desde"
HEADER_END = "fin, hasta"
HEADER_GROUP = "grupo, lote, modelo, planta, sitio, proveedor, fabricante, diseno"
HEADER_KIND = "tipo, categoria"

# Headers that settle a finer point

WAY_OF_RUNNING = "modo de (?:operacion|funcionamiento)"
COUNT_WORDS = "cantidad, recuento, numero, de, unidades"
CALLED_A_PART = "^(?:tipo de )?(?:pieza|componente|repuesto)s?$"
CALLED_A_GROUP = "*grup*"

# Samples side by side

SAMPLE_STATUS = "*cens*"

# Cells with numbers

BAND_TO = "a"

# Totals below a table

BEFORE_TOTAL = "sub ?"
TOTAL = "totale?s?, suma, promedio"
AFTER_TOTAL = "de, general, ciclos"
STATISTIC = "media"

# Dates and periods

JANUARY = "ene, enero"
FEBRUARY = "feb, febrero"
MARCH = "mar, marzo"
APRIL = "abr, abril"
MAY = "may, mayo, maio"
JUNE = "jun, junio"
JULY = "jul, julio"
AUGUST = "ago, agosto"
SEPTEMBER = "sep, sept, septiembre"
OCTOBER = "oct, octubre, oktubre"
NOVEMBER = "nov, noviembre"
DECEMBER = "dic, diciembre, dicembre, deciembre, deziembre"
