"""Headers and status words in English, French, German and Spanish, written without accents."""

from __future__ import annotations

import re
import unicodedata


def clean(text: str) -> str:
    """A cell without stray spaces, invisible characters or the quotes of a sloppy export."""
    if not (text.isascii() and text.isprintable()):
        text = _INVISIBLE.sub("", unicodedata.normalize("NFC", text))
    text = " ".join(text.split())
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] == '"' else text


def fold(text: str) -> str:
    """Words in lower case, without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text[:300]).casefold()
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", plain))


def _words(text: str) -> frozenset[str]:
    return frozenset(word.strip() for word in text.split(","))


def _pattern(text: str) -> re.Pattern[str]:
    """Any of the whole words or phrases. A star stands for the rest of a word."""
    options = "|".join(sorted(_words(text))).replace("*", r"\w*")
    return re.compile(rf"\b(?:{options})\b")


_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")

FAILED = _words("""f, fail, failed, fails, failure, exact, event, dead, died, death, broken, broke,
    fractured, ruptured, defective, faulty, defaillant, defaillante, defaillance, panne, en panne,
    echec, casse, cassee, rupture, hs, hors service, defectueux, ausfall, ausgefallen, defekt,
    versagt, kaputt, bruch, gebrochen, fallo, falla, fallado, fallada, fallido, fallida, averia,
    averiado, averiada, roto, rota, rotura, uncensored, nok, not ok, ko, unsat,
    unsatisfactory, nicht bestanden""")
RUNNING = _words("""s, c, censored, censor, cens, right, right censored, rightcensored, suspended,
    suspend, suspension, susp, survived, survivor, surviving, survive, running, still running,
    working, still working, in service, operating, operational, alive, ok, pass, passed, intact,
    unfailed, not failed, no failure, no fail, non failed, did not fail, runout, run out, censure,
    censuree, censure a droite, suspendu, suspendue, survivant, survivante, en service, en marche,
    en fonctionnement, non defaillant, zensiert, rechtszensiert, uberlebt, ueberlebt, intakt,
    in betrieb, lauft, laeuft, suspendiert, nicht ausgefallen, kein ausfall, durchlaufer,
    sat, satisfactory, success, successful, bestanden, reussi,
    censurado, censurada, censura, suspendido, suspendida, superviviente,
    sobreviviente, sobrevivio, funcionando, en servicio, operativo, en funcionamiento,
    sin fallo, sin falla""")
LEFT = _words("left, left censored, leftcensored, censure a gauche, linkszensiert")
INTERVAL = _words("interval, interval censored, intervalle, intervall, intervalo")
TRUE = _words("true, t, yes, y, vrai, oui, wahr, ja, j, verdadero, si")
FALSE = _words("false, no, n, faux, non, falsch, nein, falso")
NO_MODE = _words("none, aucun, aucune, kein, keine, keiner, ninguno, ninguna")
LIKELY_NO_FAILURE = _pattern("""still, ok, good, fine, active, cens*, zens*, suspended, surviv*,
    in service, in use, remov*, retire*, withdr*, prevent*, praventiv*, schedul*, planned, geplant*,
    pm, sold, upgrade*, healthy, nff, no fault*, no failure*, not failed, end of (?:test|study)""")
MAYBE_NO_FAILURE = _pattern("""no, not, non, none, nicht, kein*, sin, sans, pas, susp*, run*, work*,
    service, use, replac*, maint*, wartung, overhaul*, end, stop*, terminat*, lost, scrap*""")
"""Words that make one doubt that a failure mode is a failure: "No start" is one, "No wear" not."""
_PLANNED = _pattern("""time expired?, life expired?, time ?limit\\w*, life limit*, hard time, tbo,
    modif*, mod, upgrad*, retrofit*, schedul*, planned, prevent*, pm, routine, overhaul*, sold,
    convenience, cannibali[sz]*, robbed, for access, decommission*, retired, end of (?:test|study),
    ^inspection$, for inspection, nff, no fault found, geplant*, planmassig*, praventiv*,
    vorbeugend*, umbau, preventi[fv]*, programm?ad[oa], programmee?, planifi*""")
_UNPLANNED = _pattern(
    "un(?:schedul|plann)*, ungeplant*, not, non, no (?:plan|program)*, due to, after"
)
_FAULT = _pattern("""fail*, leak*, crack*, wear*, worn*, stuck, stick*, seiz*, jam*, broke*, break*,
    fractur*, ruptur*, corro*, burn*, short*, fatigue, defect*, fault*, trip*, damag*, ausfall*,
    undicht*, verschleiss, bruch, fuite, usure, panne, fuga, desgaste, rotura, averia*""")
PASSED = _words("pass, passed, sat, satisfactory, success, successful, bestanden")

PLACEHOLDERS = frozenset({"", "-", "--", "–", "—", "*", ".", "na", "n/a", "nan", "null", "<na>"})
ENDLESS = frozenset({"inf", "+inf", "infinity", "∞"})
TOTAL = re.compile(
    r"(?:grand |sub ?|sous.)?(?:totals?|totaux|totale?s?|sum|summe|gesamt\w*|zwischensumme|somme"
    r"|suma|insgesamt|mean|average|avg|median|moyenne|mittelwert|durchschnitt|promedio)"
    r"(?: (?:of|de|des|all|general|gesamt|number|count|units|failures|failed|cycles|demands|starts"
    r"|hours|life|time|zyklen|ciclos))*"
)
STATISTIC = _words("min, max, minimum, maximum, count, n, std, sd, stdev, std dev, media, anzahl")

UNITS = {
    "demands": _pattern("demands?, sollicitations?, demandes, demandas?, anforderungen"),
    "cycles": _pattern("[km]?cycles?, *zyklen, zyklus, *lastwechsel, *spiele, ciclos?"),
    "operations": _pattern("operations, ops, manoeuvres, manœuvres, schaltungen, operaciones"),
    "starts": _pattern("starts, start ?ups, demarrages, arranques"),
    "strokes": _pattern("strokes, hube, huebe"),
    "actuations": _pattern("actuations, activations, betatigungen, maniobras"),
    "shocks": _pattern("shocks, chocs, choques"),
    "landings": _pattern("landings, atterrissages, landungen, aterrizajes"),
    "flights": _pattern("flights, vols, fluge, vuelos"),
    "revolutions": _pattern("revolutions, revs, umdrehungen, revoluciones"),
    "rounds": _pattern("rounds, shots"),
    "uses": _pattern("uses, utilisations, usos"),
    "pages": _pattern("pages, seiten, paginas"),
    "kilometres": _pattern("km, kilomet(?:er|re|ro)s?"),
    "miles": _pattern("miles, mileage"),
    "seconds": _pattern("seconds, secondes, sekunden, segundos"),
    "minutes": _pattern("minutes, minuten, minutos"),
    "hours": _pattern("hours, hrs?, (?<=\\w )h$, heures, *stunden, horas"),
    "days": _pattern("days, jours, tagen?, dias"),
    "weeks": _pattern("weeks, semaines, wochen, semanas"),
    "months": _pattern("months, mois, monaten?, meses"),
    "years": _pattern("years, yrs, ans, annees, jahren?, anos"),
}
CLOCK_UNITS = _words("seconds, minutes, hours, days, weeks, months, years, kilometres, miles")
_SCALES = {
    100: _pattern("hundreds, centaines, cientos"),
    1000: _pattern("""thousands?, milliers, tausend*, tsd, miles de, ciclos (?:en )?miles,
        k ?cycles?, kilocycles, cycles k, 000s"""),
    10**6: _pattern("millions?, millionen, mio, millones, m ?cycles?, megacycles"),
    10**9: _pattern("billions?, milliards?, milliarden"),
}
_POWER_OF_TEN = re.compile(
    r"(?:10 ?(?:\^|\*\*) ?|(?<![\w.])1e\+?|[x×] ?10e)(\d{1,2})\b|10([²³⁴⁵⁶⁷⁸⁹])"
    r"|(?:(?<![a-z\d])x|×|\*|\bin|\bunits of|/|\(|^) ?1((?:[ ,.']?0)+)(?![\d])(?:'?s)?"
    r"(?= ?(?:$|[)\]]|[a-z]{4}))",
    re.I,
)

_TAGS = {
    "life": _pattern("""time, times, t, life, lives, lifetimes?, lifespan, age, ages, duration, ttf,
        ctf, tbf, futime, usage, distance, odometer, [km](?:ilo|ega)cycles, temps, duree, vie, zeit,
        *lebensdauer, ausfallzeit*, laufzeit, standzeit, betriebszeit, *dauer, alter, laufleistung,
        tiempo, vida, edad, duracion, survival"""),
    "serial": _pattern("serial*, serie, serien*, sn, s n, matricule, barcode"),
    "id": _pattern("""id, ids, identif*, index, idx, row, rows, rownames?, unnamed, obs,
        observation, ref, reference, record, line, ligne, zeile, fila, lfd, rank, order, ticket,
        ^(?:unit|item|asset|part|specimen|sample|valve|device|tag)(?: no| nr| number| code)?$,
        ^(?:equipment|component|unite|einheit|probe|unidad|pieza)(?: no| nr| number)?$"""),
    "numbered": _pattern("no, nr, num, number, numero, *nummer"),
    "date": _pattern("""(?<!to )dates?, *datum, fecha, timestamp, datetime, calendar, year, month,
        quarter,
        day, baujahr, jahr, annee, ano"""),
    "note": _pattern("""comment*, notes?, remark*, remarque*, description, *bemerkung*, kommentar*,
        beschreibung, notas?, comentarios?, observaciones, descripcion, name, nom"""),
    "other": _pattern("""per, pro, par, por, rate, rated, nominal, target, limit, expected, planned,
        predicted, remaining, warranty, repair*, reparatur*, reparation, reparacion, down ?time,
        cost*, price, kosten, cout, coste, mtbf, mttr, design life, cycle time, response, percent*,
        cumul\\w* (?:fail*|prob*|hazard|share), at risk, probability, fraction, proportion"""),
    "consequence": _pattern("""repair*, repar*, cost*, kosten, cout, coste, down ?time, outage*,
        actions?, damage*, claim*, findings?, replace*, removal, removed, disposition, severity,
        consequences?, symptoms?, labou?r, work order, spares?, scrap*, stillstand*, schaden*,
        massnahme*, ttr, mttr, fail*, defects?, ausfall*, panne*, averia*"""),
    "rate": _pattern("per, pro, par, por, rate, rated, nominal, cycle time, stroke time, interval"),
    "condition": _pattern("temp, temperatur*, volt*, stress, load, pressure"),
    "downtime": _pattern("""outages?, down ?time, time to (?:repair|restore), ttr, mttr,
        (?:repair|labou?r|man|wrench|delay) (?:time|hours|hrs|h|duration), stillstand*,
        reparatur(?:zeit|dauer), indisponibilite, (?:duree|temps) (?:d|de) (?:arret|reparation),
        (?:hours|days|time) (?:down|lost|out of service)"""),
    "brief": _pattern(
        "s, secs?, seconds?, ms, (?:stroke|response|closing|opening|start|test) (?:time|duration)"
    ),
    "person": _pattern("operator, tester, technician, inspector, employee, user, prufer"),
    "paperwork": _pattern("due, next, planned, scheduled, entered, entry, report*, approv*, clos*"),
    "work_order": _pattern(
        "work ?orders?, wo, tickets?, job, incidents?, notification, auftrag*, ordre de travail"
    ),
    "wear": _pattern("""wear, crack*, thickness, depth, drift, degradation, erosion, vibration,
        resistance, loss, leak rate, clearance, measure*, verschleiss, usure, desgaste"""),
    "equipment": re.compile(
        "^(?:valve|pump|engine|diesel|edg|generator|motor|breaker|switch|relay|machine|compressor"
        "|turbine|vehicle|truck|aircraft|tail|system|equipment|component|tag|asset|ventil|pumpe"
        "|vanne|pompe|moteur|valvula|bomba|aggregat)(?: (?:no|nr|number|name|id|tag|code))?$"
    ),
    "subset": _pattern("subsets?, data ?set"),
    "at_risk": _pattern(
        "at risk, n risk, nrisk, entering, exposed, risk set, im risiko, a risque, en riesgo"
    ),
    "tested": _pattern(
        "tested, (?<!last )inspected$, examined, checked, sample size, trials, gepruft*, testes, "
        "ensayad*"
    ),
    "withdrawn": _pattern("withdrawn, withdrawals?, lost, retired"),
    "returns": _pattern("^(?:number |no )?(?:returns|returned|cracked|defectives?|rejected)$"),
    "passed": _pattern(
        "^(?:number |no |units )?(?:pass|passed|passes|good|sound|success(?:es|ful)?|started)$"
    ),
    "cumulative": _pattern("cum, cumul*, kumul*, acumul*, to date, so far, running total"),
    "gap": _pattern("""between, c?tbf, inter ?arrival, zwischen, entre,
        since (?:the )?(?:last|previous|prior|repair|overhaul|replacement)"""),
    "inspection": _pattern("""inspect*, exam*, survey, check*, found, prufung, controle, inspeccion,
        at test, when tested"""),
    "fitting": _pattern(
        "install*, fitted, fitting, fitment, mounted, einbau*, pose, montage, montaje, (?:on|in)$"
    ),
    "removal": _pattern("remov*, replac*, ausbau*, depose, demontage, desmontaje, (?:off|out)$"),
    "installed": _pattern("""instal*, fitted, commission*, in(?:to)? service, mounted, start ?up,
        sold, sale, shipped, purchase*, deliver*, einbau*, inbetriebnahme, pose, mise en service,
        montage, montaje, puesta en servicio"""),
    "current": _pattern("""current, now, present, latest, today, as of, last (?:reading|seen|known),
        end of (?:record|observation), aktuell*, actuel*, actual"""),
    "shipped": _pattern("""ship*, sold, sales, deliver*, produced, dispatched, supplied, installed,
        expedi*, vendu*, verkauft, *geliefert, enviad*, vendid*"""),
    "counter": _pattern("counter, reading, meter, odometer, zahler*, compteur, contador"),
    "age": _pattern("age, life*, alter, edad, tsn, csn, since"),
    "usage": _pattern("operating, running, run, service, cycles, starts, demands, operations, km"),
    "status": _pattern("status, statut, estatus, *status, estado, etat, zustand, state, outcome"),
    "indicator": _pattern("indicator, flag, result, resultat, ergebnis, resultado, condition"),
    "plain_status": _pattern("^(?:status|statut|estatus)$"),
    "fail": _pattern("""fail*, events?, dead, died, deaths?, broken, defaill*, pannes?, echecs?,
        evenement, ausf[ae]*, ausgefallen, defekt, kaputt, ereignis, fall[oa]s?, fallad[oa]s?,
        fallid[oa]s?, averia*, evento, fts"""),
    "survive": _pattern("""surviv(?:ed|ors?|ing|ants?), susp*, running, working, alive, unfailed,
        ok, in service, en service, in betrieb, run ?outs?, intakt*, uberleb(?:t|ende), durchlaufer,
        supervivientes?, sobrevivientes?, funcionando, intact,
        (?:not|non|no|nicht) (?:fail*|ausgefallen)"""),
    "censor": _pattern("cens*, *zensier*, zensur*, uncensored, cnsr"),
    "censored": _pattern("^(?:is |right )?(?:censored|censuree?|zensiert|censurad[oa])$"),
    "negation": _pattern("not, no, non, nicht, kein*, sin, sans, without, free, pass, or, \\d+"),
    "mode": _pattern("""modes?, causes?, reason, mechanism, modo, causa, motivo, motif, *ursache,
        ausfallart, fehlerart, fehlerbild, ausfallgrund, *modus, failure type, type of failure"""),
    "count": _pattern("""counts?, qty, quantity, quantite, effectifs?, anzahl, menge, stuck*, stk,
        stueck*, pcs, pieces, cantidad, recuento, multiplicity, how many, (?:number|no|num|n) in,
        (?:number|no|num|nombre|nb|numero) (?:of|d|de), (?:number|no|num|n|nb) (?:units|items)"""),
    "maybe_count": _pattern("""^(?:n|nb|num|number|nombre|numero|units|unites|unidades|items)$,
        ^(?:weights?|wt|w|freq*|frecuencia|haufigkeit|anz|repeats?|replicates?|cases)$,
        ^(?:occurrences|(?:group|batch|lot|fleet) size)$"""),
    "entry": _pattern("entry, entered, trunc*, entree, troncature, eintritt*, entrada"),
    "lower": _pattern("""lower, ^(?:left|xl)$, last (?:ok|good|working|seen|pass*|inspect*), unter*,
        inferieure?, inferior, dernier* (?:ok|inspection|controle), letzte* (?:ok|prufung)"""),
    "upper": _pattern("""upper, ^(?:right|xr)$, first (?:fail*|bad), found failed,
        ober(?:e*|grenze), superieure?, superior"""),
    "start": _pattern("""t?start, begin*, from, initial, install*, debut, von, anfang*, inicio,
        inicial, desde, t0, time ?1, min, low, ^after$, ^l$, (?<=\\w )left$"""),
    "end": _pattern("""end, t?stop, ^to, to$, exit, final, fin, bis, ende, hasta, time ?2, max,
        high, ^before$, ^r$, (?<=\\w )right$"""),
    "group": _pattern("""groups?, groupe, *gruppe, grupo, population, cohort, base, design, plant,
        site, station, location, fleet, batch, lot, lote, charge, model, modele, modell, modelo,
        supplier, vendor, manufacturer, make, brand, material, variant*, version, family, region,
        treatment, usine, centrale, fournisseur, fabricant, conception, werk, anlage, standort,
        hersteller, lieferant, bauart, planta, sitio, proveedor, fabricante, diseno, position"""),
    "site": re.compile(
        "^(?:plant|site|(?:sub|power )?station|facility|ship|vessel|platform|usine|centrale|werk"
        "|train|kraftwerk|anlage|standort|planta|sitio)(?: (?:no|nr|number|name|id|code))?$"
    ),
    "kind": _pattern("type, *typ, tipo, category, categorie, kategorie, categoria, class, side"),
}
_WAY_OF_RUNNING = _pattern("""(?:operating|operation|operational|duty|service|control|test) mode,
    mode (?:of operation|de fonctionnement), betriebsmodus, modo de (?:operacion|funcionamiento)""")
DAYS_A_YEAR = 365.25
_PER = "(?:per|a|each|pro|par|por|al)"
_PERIODS = {
    DAYS_A_YEAR: _pattern(f"daily, {_PER} (?:day|d|tag|jour|dia)"),
    DAYS_A_YEAR / 7: _pattern(f"weekly, {_PER} (?:week|wk|woche|semaine|semana)"),
    12.0: _pattern(f"monthly, {_PER} (?:month|mo|monat|mois|mes)"),
    1.0: _pattern(f"yearly, annual*, {_PER} (?:year|yr|annum|jahr|an|annee|ano)"),
}
_USAGE = re.compile(
    "|".join(
        [r"\b(?:usage|use|tests)\b"]
        + [UNITS[unit].pattern for unit in UNITS if unit not in ("months", "years")]
    )
)
_COUNT_WORDS = _words("""count, counts, qty, quantity, quantite, effectif, effectifs, anzahl, menge,
    stuck, stueck, stuckzahl, stueckzahl, stk, pcs, cantidad, recuento, multiplicity, number, no,
    num, n, nombre, nb, numero, of, in, d, de, der, state, unit, units, item, items, unites,
    unidades, einheiten, observations, group, row, pieces, how, many, parts, specimens,
    fail, failed, failure, failures""")


def header_words(name: str) -> str:
    spelt_out = re.sub(r"(?i)^no\.(?= ?\w)", "number ", name[:300])
    return fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-zD])", " ", spelt_out))


def tags(name: str) -> frozenset[str]:
    """What a header suggests about its column. The cells have the last word."""
    words = header_words(name)
    found = {tag for tag, pattern in _TAGS.items() if pattern.search(words)}
    if any(pattern.search(words) for pattern in UNITS.values()):
        found |= {"life", "unit"}
    if _WAY_OF_RUNNING.search(words) and "fail" not in found:
        found = found - {"mode"} | {"condition"}
    if "condition" in found and "life" not in found:
        found.add("other")
    if "count" in found and set(words.split()) <= _COUNT_WORDS:
        found.add("plain_count")
    if periods_a_year(name):
        found |= {"usage_rate", "other"}
    if name.strip() == "#":
        found.add("numbered")
    return frozenset(found)


def periods_a_year(name: str) -> float:
    """For a header such as "Starts per month", the number of such periods in a year. Else 0."""
    words = header_words(name.replace("/", " per "))
    if not _USAGE.search(words) or _TAGS["fail"].search(words):
        return 0.0
    return next((size for size, says in _PERIODS.items() if says.search(words)), 0.0)


def scale(name: str) -> int:
    """The factor in a header such as "Thousands of cycles" or "Cycles (x10^4)", or else 1."""
    if found := _POWER_OF_TEN.search(name[:300]):
        power = found[1] or found[2]
        return 10 ** (int(unicodedata.normalize("NFKC", power)) if power else found[3].count("0"))
    words = header_words(name)
    return max((size for size, says in _SCALES.items() if says.search(words)), default=1)


def is_planned(word: str) -> bool:
    """Whether a folded reason for removal has nothing to do with a failure."""
    fault = _FAULT.search(re.sub("no fault found", "", word))
    return bool(_PLANNED.search(word)) and not (fault or _UNPLANNED.search(word))


def says_running(word: str) -> bool | None:
    """None for a folded word that says neither."""
    if word in RUNNING or is_planned(word):
        return True
    return False if word in FAILED else None


def is_a_fault(word: str) -> bool:
    return word in FAILED or bool(
        _FAULT.search(word) and not re.search(r"\b(?:no|not|non)\b", word)
    )


def is_status_word(text: str) -> bool:
    word = fold(text)
    return word in FAILED or word in RUNNING or word in LEFT or word in INTERVAL
