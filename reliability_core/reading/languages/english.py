"""The reader's words in English. `reading/concepts.py` says what each list is for.

Codes that belong to no language, such as F, S, NaN and other tools' headers, are here too.
"""

# The status of a unit

FAILED = """f, fail, failed, fails, failure, exact, event, dead, died, death, broken, broke,
    fractured, ruptured, rupture, defective, faulty, uncensored, nok, not ok, ko, unsat,
    unsatisfactory"""
RUNNING = """s, c, censored, censor, cens, right, right censored, rightcensored, suspended, suspend,
    suspension, susp, survived, survivor, surviving, survive, running, still running, working,
    still working, in service, operating, operational, alive, ok, pass, passed, intact, unfailed,
    not failed, no failure, no fail, non failed, did not fail, runout, run out, sat, satisfactory,
    success, successful"""
PASSED = "pass, passed, sat, satisfactory, success, successful"
OK = "ok"
LEFT = "left, left censored, leftcensored"
INTERVAL = "interval, interval censored"
SIDES = "left, right"
TRUE = "true, t, yes, y"
FALSE = "false, no, n"
MISTYPED_FAILED = "failed, failure"
LEGEND_LINK = "for, if, means"

# Failure modes and reasons for removal

NO_MODE = "none"
ALSO_MODES = "broken, fractured, ruptured, rupture, c, s"
DOUBTFUL_MODES = "c, right, left, interval"
LIKELY_NO_FAILURE = """still, ok, good, fine, active, cens*, suspended, surviv*, in service, in use,
    remov*, retire*, withdr*, prevent*, schedul*, planned, pm, sold, upgrade*, healthy, nff,
    no fault*, no failure*, not failed, end of (?:test|study)"""
MISTYPED_RUNNING = "censored, suspended, survived, running"
MAYBE_NO_FAILURE = """no, not, non, none, susp*, run*, work*, service, use, replac*, maint*,
    overhaul*, end, stop*, terminat*, lost, scrap*"""
PLANNED = r"""time expired?, life expired?, time ?limit\w+, life limit*, hard time, tbo, modif*,
    mod, upgrad*, retrofit*, schedul*, planned, prevent*, pm, routine, overhaul*, sold, convenience,
    cannibali[sz]*, robbed, for access, decommission*, retired, end of (?:test|study), ^inspection$,
    for inspection, nff, no fault found"""
UNPLANNED = "un(?:schedul|plann)*, not, non, no plan*, due to, after"
FAULT = """fail*, leak*, crack*, wear*, worn*, stuck, stick*, seiz*, jam*, broke*, break*, fractur*,
    ruptur*, corro*, burn*, short*, fatigue, defect*, fault*, trip*, damag*"""
NOT_A_FAULT = "no, not, non"
NO_FAULT_FOUND = "no fault found"

# The events of a history

END_OF_RECORD = """end, current, now, last, today, eor, current reading, end of record,
    end of records, end of observation, end of history, end of data, end of test, end of study"""
NO_EVENT = "no, false"
CORRECTIVE = "corrective, unplanned, unscheduled, breakdown, cm"
REPAIR = "repair*, fixed*"
RENEWAL = "replac*, renew*, overhaul*, rebuil*, swap*, exchang*"
CHECK = "inspect*, check*, reading*, test*, nff*, no fault found*"
INSTALLATION = "instal*, fitted*, commission*, ^new$, ^start$"
RETIREMENT = "remov*, retire*, scrap*, decommission*, sold*"
START = "start"
THE_UNIT = "unit"

# What ages count

UNIT_DEMANDS = "demands?"
UNIT_CYCLES = "[km]?cycles?"
UNIT_OPERATIONS = "operations, ops"
UNIT_STARTS = "starts, start ?ups"
UNIT_STROKES = "strokes"
UNIT_ACTUATIONS = "actuations, activations"
UNIT_SHOCKS = "shocks"
UNIT_LANDINGS = "landings"
UNIT_FLIGHTS = "flights"
UNIT_REVOLUTIONS = "revolutions, revs"
UNIT_ROUNDS = "rounds, shots"
UNIT_USES = "uses"
UNIT_PAGES = "pages"
UNIT_KILOMETRES = "km, kilomet(?:er|re)s?"
UNIT_MILES = "miles, mileage"
UNIT_SECONDS = "seconds"
UNIT_MINUTES = "minutes"
UNIT_HOURS = r"hours, hrs?, (?<=\w )h$"
UNIT_DAYS = "days"
UNIT_WEEKS = "weeks"
UNIT_MONTHS = "months"
UNIT_YEARS = "years, yrs"
OTHER_UNITS = "litres, tonnes, volts"
TIME = "time*, duration*"
UNITS_OF = "units of"
HUNDREDS = "hundreds"
THOUSANDS = "thousands?, k ?cycles?, kilocycles, cycles k, 000s"
MILLIONS = "millions?, m ?cycles?, megacycles"
BILLIONS = "billions?"
BEFORE_A_FACTOR = "in, units of"
SCALE_OVER_A_UNIT = "(?:kilo|mega)(?=cycles)"

# Usage rates, such as "Starts per month"

USAGE = "usage, use, tests"
PER = "per, a, each"
END_OF_WHAT_IS_COUNTED = "per"
DAILY = "daily"
PER_DAY = "day, d"
WEEKLY = "weekly"
PER_WEEK = "week, wk"
MONTHLY = "monthly"
PER_MONTH = "month, mo"
YEARLY = "yearly, annual*"
PER_YEAR = "year, yr, annum"

# Parts of headers

NUMBER_SUFFIX = "no, nr, number"
NAME_SUFFIX = "name, id, code"
TAG_SUFFIX = "tag"
ITEM = "unit, item, asset, part, specimen, sample, valve, device, tag, equipment, component"
EQUIPMENT = """valve, pump, engine, diesel, edg, generator, motor, breaker, switch, relay, machine,
    compressor, turbine, vehicle, truck, aircraft, tail, system, equipment, component, tag, asset"""
SITE = "plant, site, (?:sub|power )?station, facility, ship, vessel, platform, train"
NUMBER_BEFORE_OF = "number, no, num"
OF = "of"
NOT_BEFORE_FAILED = "not, non, no"
FAILED_AFTER_NOT = "fail*"
BEFORE_CENSORED = "is, right"
CENSORED = "censored"
NUMBER_WITH_A_STOP = "no"

# What a header suggests about its column

HEADER_LIFE = """time, times, t, life, lives, lifetimes?, lifespan, age, ages, duration, ttf, ctf,
    tbf, futime, usage, distance, odometer, [km](?:ilo|ega)cycles, survival"""
HEADER_SERIAL = "serial*, sn, s n, barcode"
HEADER_ID = """id, ids, identif*, index, idx, row, rows, rownames?, unnamed, obs, observation, ref,
    reference, record, line, rank, order, ticket,
    ^(?:unit|item|asset|part|specimen|sample|valve|device|tag) code$"""
HEADER_NUMBERED = "no, num, number"
HEADER_DATE = "(?<!to )dates?, timestamp, datetime, calendar, year, month, quarter, day"
HEADER_NOTE = "comment*, notes?, remark*, description, name"
HEADER_OTHER = r"""per, rate, rated, nominal, target, limit, expected, planned, predicted,
    remaining, warranty, repair*, down ?time, cost*, price, mtbf, mttr, design life, cycle time,
    response, percent*, cumul\w+ (?:fail*|prob*|hazard|share), at risk, probability, fraction,
    proportion"""
HEADER_CONSEQUENCE = """repair*, cost*, down ?time, outage*, actions?, damage*, claim*, findings?,
    replace*, removal, removed, disposition, severity, consequences?, symptoms?, labou?r,
    work order, spares?, scrap*, ttr, mttr, fail*, defects?"""
HEADER_RATE = "per, rate, rated, nominal, cycle time, stroke time, interval"
HEADER_CONDITION = "temp, temperatur*, volt*, stress, load, pressure"
HEADER_DOWNTIME = """outages?, down ?time, time to (?:repair|restore), ttr, mttr,
    (?:repair|labou?r|man|wrench|delay) (?:time|hours|hrs|h|duration),
    (?:hours|days|time) (?:down|lost|out of service)"""
HEADER_BRIEF = """s, secs?, seconds?, ms,
    (?:stroke|response|closing|opening|start|test) (?:time|duration)"""
HEADER_PERSON = "operator, tester, technician, inspector, employee, user"
HEADER_PAPERWORK = "due, next, planned, scheduled, entered, entry, report*, approv*, clos*"
HEADER_WORK_ORDER = "work ?orders?, wo, tickets?, job, incidents?, notification"
HEADER_WEAR = """wear, crack*, thickness, depth, drift, degradation, erosion, vibration, resistance,
    loss, leak rate, clearance, measure*"""
HEADER_SUBSET = "subsets?, data ?set"
HEADER_AT_RISK = "at risk, n risk, nrisk, entering, exposed, risk set"
HEADER_TESTED = "tested, (?<!last )inspected$, examined, checked, sample size, trials"
HEADER_WITHDRAWN = "withdrawn, withdrawals?, lost, retired"
HEADER_RETURNS = "^(?:number |no )?(?:returns|returned|cracked|defectives?|rejected)$"
HEADER_PASSED = """^(?:number |no |units )?(?:pass|passed|passes|good|sound|started)$,
    ^(?:number |no |units )?success(?:es|ful)?$"""
HEADER_CUMULATIVE = "cum, cumul*, to date, so far, running total"
HEADER_GAP = """between, c?tbf, inter ?arrival,
    since (?:the )?(?:last|previous|prior|repair|overhaul|replacement)"""
HEADER_INSPECTION = "inspect*, exam*, survey, check*, found, at test, when tested"
HEADER_FITTING = "install*, fitted, fitting, fitment, mounted, (?:on|in)$"
HEADER_REMOVAL = "remov*, replac*, (?:off|out)$"
HEADER_INSTALLED = """instal*, fitted, commission*, in(?:to)? service, mounted, start ?up, sold,
    sale, shipped, purchase*, deliver*"""
HEADER_CURRENT = """current, now, present, latest, today, as of, last (?:reading|seen|known),
    end of (?:record|observation)"""
HEADER_SHIPPED = "ship*, sold, sales, deliver*, produced, dispatched, supplied, installed"
HEADER_COUNTER = "counter, reading, meter, odometer"
HEADER_AGE = "age, life*, tsn, csn, since"
HEADER_USAGE = "operating, running, run, service, cycles, starts, demands, operations, km"
HEADER_STATUS = "status, *status, state, outcome"
HEADER_INDICATOR = "indicator, flag, result, condition"
HEADER_PLAIN_STATUS = "^status$"
HEADER_FAIL = "fail*, events?, dead, died, deaths?, broken, fts"
HEADER_SURVIVE = """surviv(?:ed|ors?|ing), susp*, running, working, alive, unfailed, ok, in service,
    run ?outs?, intact"""
HEADER_CENSOR = "cens*, uncensored, cnsr"
HEADER_NEGATION = "not, no, non, without, free, pass, or"
HEADER_MODE = "modes?, causes?, reason, mechanism, failure type, type of failure"
HEADER_COUNT = """counts?, qty, quantity, pcs, pieces, multiplicity, how many,
    (?:number|no|num|n) in, (?:number|no|num|n|nb) (?:units|items)"""
HEADER_MAYBE_COUNT = """^(?:n|num|number|units|items|weights?|wt|w|freq*)$,
    ^(?:repeats?|replicates?|cases|occurrences|(?:group|batch|lot|fleet) size)$"""
HEADER_ENTRY = "entry, entered, trunc*"
HEADER_LOWER = "lower, ^(?:left|xl)$, last (?:ok|good|working|seen|pass*|inspect*)"
HEADER_UPPER = "upper, ^(?:right|xr)$, first (?:fail*|bad), found failed"
HEADER_START = r"""t?start, begin*, from, initial, install*, t0, time ?1, min, low, ^after$, ^l$,
    (?<=\w )left$"""
HEADER_END = r"""end, t?stop, ^to, to$, exit, final, time ?2, max, high, ^before$, ^r$,
    (?<=\w )right$"""
HEADER_GROUP = """groups?, population, cohort, base, design, plant, site, station, location, fleet,
    batch, lot, model, supplier, vendor, manufacturer, make, brand, material, variant*, version,
    family, region, treatment, position"""
HEADER_KIND = "type, category, class, side"

# Headers that settle a finer point

WAY_OF_RUNNING = """(?:operating|operation|operational|duty|service|control|test) mode,
    mode of operation"""
COUNT_WORDS = """count, counts, qty, quantity, pcs, multiplicity, number, no, num, n, of, in, state,
    unit, units, item, items, observations, group, row, pieces, how, many, parts, specimens, fail,
    failed, failure, failures"""
FREQUENCY = "^freq.+, ^freq$, ^n$"
TALLY = r"^(?:(?:number|no|total|n)(?: of)? )?(?:failures|failed \w+s|fts), failures$"
TESTS = "tests, attempts"
TEST = "test"
SAMPLE = "sample"
AT = "at"
ORDINALS = "first, second, third, fourth, fifth"
ORDINAL_ENDINGS = "st, nd, rd, th"
CALLED_A_PART = """^(?:spare )?(?:part|component|item)s?(?: name| no| number| code)?$,
    (?:part|component|item|equipment) (?:type|kind|class|family), ^sku$,
    (?:type|kind) of (?:part|component|item|equipment)"""
CALLED_A_GROUP = "*group*, *subset*"
JUST_GROUP = "group"
JUST_NAME = "name, unit name"
ROW_NUMBER = "index, idx, rows?, rownames?, unnamed, obs*, rank, order, line, record"

# Samples side by side

SAMPLE_STATUS = "*cens*"
SAMPLE_COUNT = "*freq*, *count*, *qty*, ^n"
SAMPLE_START = "*start, *lower*, *from*, ^l$"
SAMPLE_END = "end*, *upper*, to$, ^r$"
NO_SAMPLE_NAME = "column, field, variable, unnamed, value, data"

# Cells with numbers

NO_VALUE = "na, n/a, nan, null, <na>"
NO_DATE = "nat"
ENDLESS = "inf, +inf, infinity"
SURVIVOR_MARK = r"s, c, susp*\.?, cens*\.?, running, survived, run ?out, ok"
BAND_TO = "to"
PLAIN_BAND_TO = "to"
BAND_OVER = "over, above, more than"
BAND_ONWARDS = "(?:and|or) (?:over|more|above)"
BAND_UNDER = "under, below, up to, less than"

# Totals below a table

BEFORE_TOTAL = "grand[ ], sub ?"
TOTAL = "totals?, sum, mean, average, avg, median"
AFTER_TOTAL = """of, all, general, number, count, units, failures, failed, cycles, demands, starts,
    hours, life, time"""
STATISTIC = "min, max, minimum, maximum, count, n, std, sd, stdev, std dev"
LEAST = "^min*"
GREATEST = "^max*"
MEAN = "^mea*, ^ave*"

# Dates and periods

JANUARY = "jan, january"
FEBRUARY = "feb, february"
MARCH = "mar, march"
APRIL = "apr, april"
MAY = "may"
JUNE = "jun, june"
JULY = "jul, july"
AUGUST = "aug, august"
SEPTEMBER = "sep, sept, september"
OCTOBER = "oct, october"
NOVEMBER = "nov, november"
DECEMBER = "dec, december, dicember"
NUMBERED_WEEK = "w(?:ee)?k?"
NUMBERED_QUARTER = "q(?:uarter)?"
NUMBERED_YEAR = "y(?:ea)?r?"
HEADER_OF_MONTHS = "*month*"
HEADER_OF_WEEKS = "*week*"
HEADER_OF_QUARTERS = "*quarter*"
HEADER_OF_YEARS = "*year*"
IN_SERVICE = "in service, mis, age, after, since"
