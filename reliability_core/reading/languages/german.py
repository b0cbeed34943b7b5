"""The reader's words in German. `reading/concepts.py` says what each list is for."""

# The status of a unit

FAILED = "ausfall, ausgefallen, defekt, versagt, kaputt, bruch, gebrochen, nicht bestanden"
RUNNING = """zensiert, rechtszensiert, uberlebt, ueberlebt, intakt, in betrieb, lauft, laeuft,
    suspendiert, nicht ausgefallen, kein ausfall, durchlaufer, bestanden"""
PASSED = "bestanden"
LEFT = "linkszensiert"
INTERVAL = "intervall"
TRUE = "wahr, ja, j"
FALSE = "falsch, nein"

# Failure modes and reasons for removal

NO_MODE = "kein, keine, keiner"
ALSO_MODES = "bruch"
LIKELY_NO_FAILURE = "zens*, praventiv*, geplant*"
MISTYPED_RUNNING = "zensiert"
MAYBE_NO_FAILURE = "nicht, kein*, wartung"
PLANNED = "geplant*, planmassig*, praventiv*, vorbeugend*, umbau"
UNPLANNED = "ungeplant*"
FAULT = "ausfall*, undicht*, verschleiss, bruch"
NOT_A_FAULT = "kein*, nicht, ohne"

# The events of a history

END_OF_RECORD = "ende"
REPAIR = "repar*"
RENEWAL = "*tausch*"
INSTALLATION = "einbau*"
RETIREMENT = "ausbau*"

# What ages count

UNIT_DEMANDS = "anforderungen"
UNIT_CYCLES = "*zyklen, zyklus, *lastwechsel, *spiele"
UNIT_OPERATIONS = "schaltungen"
UNIT_STROKES = "hube, huebe"
UNIT_ACTUATIONS = "betatigungen"
UNIT_LANDINGS = "landungen"
UNIT_FLIGHTS = "fluge"
UNIT_REVOLUTIONS = "umdrehungen"
UNIT_PAGES = "seiten"
UNIT_KILOMETRES = "km, kilometer"
UNIT_SECONDS = "sekunden"
UNIT_MINUTES = "minuten"
UNIT_HOURS = "*stunden"
UNIT_DAYS = "tagen?"
UNIT_WEEKS = "wochen"
UNIT_MONTHS = "monaten?"
UNIT_YEARS = "jahren?"
TIME = "zeit*"
THOUSANDS = "tausend*, tsd"
MILLIONS = "millionen, mio"
BILLIONS = "milliarden"
BEFORE_A_FACTOR = "in"

# Usage rates, such as "Starts per month"

PER = "pro"
PER_DAY = "tag"
PER_WEEK = "woche"
PER_MONTH = "monat"
PER_YEAR = "jahr"

# Parts of headers

NUMBER_SUFFIX = "nr"
ITEM = "einheit, probe"
EQUIPMENT = "ventil, pumpe, aggregat"
SITE = "werk, kraftwerk, anlage, standort"
NOT_BEFORE_FAILED = "nicht"
FAILED_AFTER_NOT = "ausgefallen"
CENSORED = "zensiert"

# What a header suggests about its column

HEADER_LIFE = """zeit, *lebensdauer, ausfallzeit*, laufzeit, standzeit, betriebszeit, *dauer, alter,
    laufleistung"""
HEADER_SERIAL = "serien*"
HEADER_ID = "zeile, lfd"
HEADER_NUMBERED = "nr, *nummer"
HEADER_DATE = "*datum, baujahr, jahr"
HEADER_NOTE = "*bemerkung*, kommentar*, beschreibung"
HEADER_OTHER = "pro, reparatur*, kosten"
HEADER_CONSEQUENCE = "repar*, kosten, stillstand*, schaden*, massnahme*, ausfall*"
HEADER_RATE = "pro"
HEADER_CONDITION = "temperatur*"
HEADER_DOWNTIME = "stillstand*, reparatur(?:zeit|dauer)"
HEADER_PERSON = "prufer"
HEADER_WORK_ORDER = "auftrag*"
HEADER_WEAR = "verschleiss"
HEADER_AT_RISK = "im risiko"
HEADER_TESTED = "gepruft*"
HEADER_CUMULATIVE = "kumul*"
HEADER_GAP = "zwischen"
HEADER_INSPECTION = "prufung"
HEADER_FITTING = "einbau*"
HEADER_REMOVAL = "ausbau*"
HEADER_INSTALLED = "einbau*, inbetriebnahme"
HEADER_CURRENT = "aktuell*"
HEADER_SHIPPED = "verkauft, *geliefert"
HEADER_COUNTER = "zahler*"
HEADER_AGE = "alter"
HEADER_STATUS = "*status, zustand"
HEADER_INDICATOR = "ergebnis"
HEADER_PLAIN_STATUS = "^status$"
HEADER_FAIL = "ausf[ae]*, ausgefallen, defekt, kaputt, ereignis"
HEADER_SURVIVE = "in betrieb, intakt*, uberleb(?:t|ende), durchlaufer"
HEADER_CENSOR = "*zensier*, zensur*"
HEADER_NEGATION = "nicht, kein*"
HEADER_MODE = "*ursache, ausfallart, fehlerart, fehlerbild, ausfallgrund, *modus"
HEADER_COUNT = "anzahl, menge, stuck*, stk, stueck*"
HEADER_MAYBE_COUNT = "^(?:haufigkeit|anz)$"
HEADER_ENTRY = "eintritt*"
HEADER_LOWER = "unter*, letzte* (?:ok|prufung)"
HEADER_UPPER = "ober(?:e*|grenze)"
HEADER_START = "von, anfang*"
HEADER_END = "bis, ende"
HEADER_GROUP = "*gruppe, charge, modell, werk, anlage, standort, hersteller, lieferant, bauart"
HEADER_KIND = "*typ, kategorie"

# Headers that settle a finer point

WAY_OF_RUNNING = "betriebsmodus"
COUNT_WORDS = "anzahl, menge, stuck, stueck, stuckzahl, stueckzahl, stk, der, einheiten"
TESTS = "tests"
CALLED_A_PART = "^(?:bauteil|komponente|ersatzteil)(?:typ|art)?$"
CALLED_A_GROUP = "*grup*"
JUST_NAME = "name"

# Cells with numbers

BAND_TO = "bis"

# Totals below a table

TOTAL = "summe, gesamt*, zwischensumme, insgesamt, mittelwert, durchschnitt"
AFTER_TOTAL = "gesamt, zyklen"
STATISTIC = "anzahl"

# Dates and periods

JANUARY = "jan, januar"
FEBRUARY = "feb, februar"
MARCH = "mar, marz, maerz, mrz"
APRIL = "apr, april"
MAY = "mai"
JUNE = "jun, juni"
JULY = "jul, juli"
AUGUST = "aug, august"
SEPTEMBER = "sep, sept, september"
OCTOBER = "okt, oktober"
NOVEMBER = "nov, november"
DECEMBER = "dez, dezember"
