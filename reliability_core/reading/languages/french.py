"""The reader's words in French. `reading/concepts.py` says what each list is for."""

# The status of a unit

FAILED = """defaillant, defaillante, defaillance, panne, en panne, echec, casse, cassee, rupture,
    hs, hors service, defectueux"""
RUNNING = """censure, censuree, censure a droite, suspendu, suspendue, survivant, survivante,
    en service, en marche, en fonctionnement, non defaillant, reussi"""
LEFT = "censure a gauche"
INTERVAL = "intervalle"
TRUE = "vrai, oui"
FALSE = "faux, non"
DOUBTFUL_YES = "o"

# Failure modes and reasons for removal

NO_MODE = "aucun, aucune"
ALSO_MODES = "rupture"
LIKELY_NO_FAILURE = "cens*, surviv*"
MAYBE_NO_FAILURE = "non, sans, pas"
PLANNED = "preventi[fv]*, programmee?, planifi*"
UNPLANNED = "non"
FAULT = "fuite, usure, panne"
NOT_A_FAULT = "non"

# The events of a history

END_OF_RECORD = "fin"
REPAIR = "repar*"
RENEWAL = "rempla*"
INSTALLATION = "instal*, pose*"
RETIREMENT = "depose*"

# What ages count

UNIT_DEMANDS = "sollicitations?, demandes"
UNIT_CYCLES = "[km]?cycles?"
UNIT_OPERATIONS = "operations, manoeuvres, manœuvres"
UNIT_STARTS = "demarrages"
UNIT_ACTUATIONS = "activations"
UNIT_SHOCKS = "chocs"
UNIT_LANDINGS = "atterrissages"
UNIT_FLIGHTS = "vols"
UNIT_REVOLUTIONS = "revolutions"
UNIT_USES = "utilisations"
UNIT_PAGES = "pages"
UNIT_KILOMETRES = "km, kilometres?"
UNIT_SECONDS = "secondes"
UNIT_MINUTES = "minutes"
UNIT_HOURS = "heures"
UNIT_DAYS = "jours"
UNIT_WEEKS = "semaines"
UNIT_MONTHS = "mois"
UNIT_YEARS = "ans, annees"
OTHER_UNITS = "litres, tonnes, volts"
TIME = "temps*"
HUNDREDS = "centaines"
THOUSANDS = "milliers"
MILLIONS = "millions?"
BILLIONS = "milliards?"

# Usage rates, such as "Starts per month"

PER = "par"
PER_DAY = "jour"
PER_WEEK = "semaine"
PER_MONTH = "mois"
PER_YEAR = "an, annee"

# Parts of headers

NUMBER_SUFFIX = "no"
ITEM = "unite"
EQUIPMENT = "vanne, pompe, moteur"
SITE = "usine, centrale, site"
NUMBER_BEFORE_OF = "nombre, nb, numero"
OF = "d, de"
NOT_BEFORE_FAILED = "non"
CENSORED = "censuree?"

# What a header suggests about its column

HEADER_LIFE = "temps, duree, vie, age"
HEADER_SERIAL = "serie, matricule"
HEADER_ID = "identif*, ligne"
HEADER_NUMBERED = "no, numero"
HEADER_DATE = "annee"
HEADER_NOTE = "comment*, remarque*, nom"
HEADER_OTHER = "par, reparation, cout"
HEADER_CONSEQUENCE = "repar*, cout, panne*"
HEADER_RATE = "par"
HEADER_CONDITION = "temperatur*"
HEADER_DOWNTIME = "indisponibilite, (?:duree|temps) (?:d|de) (?:arret|reparation)"
HEADER_WORK_ORDER = "ordre de travail"
HEADER_WEAR = "usure"
HEADER_AT_RISK = "a risque"
HEADER_TESTED = "testes"
HEADER_CUMULATIVE = "cumul*"
HEADER_GAP = "entre"
HEADER_INSPECTION = "controle"
HEADER_FITTING = "install*, pose, montage"
HEADER_REMOVAL = "depose, demontage"
HEADER_INSTALLED = "instal*, pose, mise en service, montage"
HEADER_CURRENT = "actuel*"
HEADER_SHIPPED = "expedi*, vendu*"
HEADER_COUNTER = "compteur"
HEADER_AGE = "age"
HEADER_STATUS = "statut, etat"
HEADER_INDICATOR = "resultat"
HEADER_PLAIN_STATUS = "^statut$"
HEADER_FAIL = "defaill*, pannes?, echecs?, evenement"
HEADER_SURVIVE = "survivants?, susp*, en service"
HEADER_CENSOR = "cens*"
HEADER_NEGATION = "non, sans"
HEADER_MODE = "modes?, causes?, motif"
HEADER_COUNT = "quantite, effectifs?, pieces"
HEADER_MAYBE_COUNT = "^(?:nb|nombre|numero|unites|freq*)$"
HEADER_ENTRY = "entree, troncature"
HEADER_LOWER = "inferieure?, dernier* (?:ok|inspection|controle)"
HEADER_UPPER = "superieure?"
HEADER_START = "debut"
HEADER_END = "fin"
HEADER_GROUP = "groupe, lot, modele, usine, centrale, fournisseur, fabricant, conception"
HEADER_KIND = "type, categorie"

# Headers that settle a finer point

WAY_OF_RUNNING = "mode de fonctionnement"
COUNT_WORDS = "quantite, effectif, effectifs, nombre, nb, numero, d, de, unites, pieces"
TESTS = "tests"
CALLED_A_PART = "^(?:type de )?(?:piece|composant)s?$"
CALLED_A_GROUP = "*group*"
JUST_NAME = "nom"

# Samples side by side

SAMPLE_STATUS = "*cens*"

# Cells with numbers

BAND_TO = "à, a"

# Totals below a table

BEFORE_TOTAL = "sous."
TOTAL = "totaux, totale?s?, somme, moyenne"
AFTER_TOTAL = "de, des, general, cycles"

# Dates and periods

JANUARY = "janv, janvier"
FEBRUARY = "fev, fevr, fevrier"
MARCH = "mars"
APRIL = "avr, avril"
MAY = "mai"
JUNE = "juin"
JULY = "juil, juillet"
AUGUST = "aout"
SEPTEMBER = "sept, septembre"
OCTOBER = "oct, octobre, oktobre"
NOVEMBER = "nov, novembre"
DECEMBER = "dec, decembre, dezembre"
