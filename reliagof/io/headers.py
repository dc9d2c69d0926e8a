"""What a column's header says about it."""

import re
from dataclasses import dataclass
from functools import lru_cache

from reliagof.io.spelling import UNITS, fold

_FAILED = (
    "fail|fails|failed|failure|events?|dead|death|died|broken|returned|observed|uncensored|delta|complete"
    "|ausfall|ausgefallen|panne|defaillance|defaillant|falla|fallo"
)
_SURVIVED = (
    "censored|suspended|suspension|susp|survived|surviving|survivor|running|alive|unfailed|working"
    "|operational|runout|run out|in service|zensiert|censure|censurado"
)
_FAILURES = (
    "failures|deaths|returns|claims|repairs|faults|breakdowns|replacements|incidents|rmas"
    "|ausfalle|reklamationen|pannes|defaillances|retours|fallas|fallos"
)
_IN_FIELD = (
    "running|working|operating|surviving|alive|active|in (?:the )?(?:service|field|use|operation)"
    "|not (?:returned|failed)"
)
_NUMBER_OF = r"(?:number|num|no|nb|n|count|qty|quantity|units)(?: of)?"
_SUMMED = "cum|cumul\\w*|accumulated|running total|to date|ytd|so far"
_TIME = (
    "times?|age|ages|life|lives|lifetimes?|lifespan|duration|ttf|futime|runtime|uptime|mileage|odometer"
    "|distance|usage|exit|mis|mop|monat|mes|zeit|lebensdauer|laufzeit|betriebsstunden|temps|duree|tiempo|tempo|vida|"
    + "|".join(spelling for spelling in UNITS if len(spelling) > 3 or spelling in {"hr", "hrs", "km", "day"})
)
_START = "start|started|begin|from|install|installed|installation|commissioned|commissioning|in service"
_END = "end|ended|stop|stopped|to|removed|removal|retired|fail|failed|failure|returned|return"
_WATCHED = "observ\\w+|obs|watch\\w*|monitor\\w+|track\\w+|record\\w*|study|follow up"
_SYSTEM = (
    "system|sys|machine|asset|equipment|engine|vehicle|truck|aircraft|pump|device|serial|unit|tag"
    "|systeme|sistema|anlage|maschine"
)
_DESCRIPTIVE = (
    "temp|temperature|stress|load|volts?|voltage|pressure|humidity|speed|cost|price|sex|gender|batch|lot"
    "|group|subset|site|plant|location|line|shift|supplier|vendor|manufacturer|model|operator|technician"
    "|treatment|material|grade|rank|order|downtime|down time|labou?r|repair (?:time|hours|duration)|ttr"
    "|time to repair|percent|probability"
)
_NOT_DESCRIPTIVE = r"fail|cens|event|qty|quantity|size|count\b|note|remark|comment|order type"
_SETTING = "side|position|station|cavity|rig|region|customer|depot|country|colou?r"
_QUALIFIER = "no|nr|number|code|type|test|repair|ambient|mean|median|max|min|applied|k?v|[ckf]|mpa|kn|rpm|mm|rh"
_WORK = "event|maintenance|work|(?:work )?order|action|job|data"
_IDENTIFIER = "id|index|row|obs|item|specimen|sample|part|component|name|ref|record|case|subject|rownames"

# The first pattern that matches the whole header gives its role.
_ROLES = [
    (role, re.compile(pattern))
    for role, pattern in (
        ("truncation_type", r"(?=.*trun(?!k)).*(?:type|code|event|kind|side)"),
        ("limit", r"tr|(?=.*trun(?!k)).*\b(?:right|upper)\b.*"),
        ("truncation", r"(?:.* )?(?:entry|(?:left|l)?trun(?!k)\w*)(?: .*)?"),
        ("entry", r"t(?:ime)? ?0|tl|ageentry|entryage|enter|entered|(?:starting|initial) age"),
        ("entry", rf"(?:.* )?(?:{_WATCHED}) (?:from|since|start)\b.*"),
        ("entry", rf"age at (?:start|enrol\w+|inclusion)|(?:.* )?start of (?:{_WATCHED})\b.*"),
        ("start_date", rf"(?=.*\bdate\b).*\b(?:{_START}|ship|shipped|sale|sold|purchase)\b.*"),
        ("cutoff_date", r"(?=.*\bdate\b).*\b(?:cut ?off|as of|last seen|censor\w*|suspen\w*)\b.*|cut ?off"),
        ("end_date", rf"(?=.*\bdate\b).*\b(?:{_END})\b.*"),
        ("date", r"(?!.* to date)(?:.* )?(?:dates?|datetime|timestamp|datum|fecha)(?: .*)?"),
        ("start_date", r"(?:installed|commissioned|in service)(?: on| since)|installed|commissioned"),
        ("gaps", rf"(?:.* )?(?:tbf|gaps?|inter ?arrivals?|(?:{_TIME}) (?:between|since (?:last|prev\w*)))(?: .*)?"),
        ("lower", rf"(?:(?:{_TIME}|interval) )?(?:lower|left|low|lo|l)(?: (?:{_TIME}|bound|limit|end\w*))?"),
        ("upper", rf"(?:(?:{_TIME}|interval) )?(?:upper|right|high|hi|r|u)(?: (?:{_TIME}|bound|limit|end\w*))?"),
        ("lower", r"xl"),
        ("upper", r"xr"),
        ("end", r"t(?:ime)? ?2"),
        ("start", r"t(?:ime)? ?1"),
        ("lower", r"last (?:inspected|inspection|seen|ok|good)(?: .*)?"),
        ("start", rf"(?:(?:{_TIME}|interval|t) ?)?(?:start|begin|from)(?: (?:{_TIME}))?"),
        ("end", rf"(?:(?:{_TIME}|interval|t) ?)?(?:end|stop|to)(?: (?:{_TIME}))?"),
        ("failures", rf"(?:{_NUMBER_OF} )?(?:{_FAILURES})|{_NUMBER_OF} (?:{_FAILED}|replaced)"),
        ("failures", rf"(?:(?:{_SUMMED}|total|new|warranty|field|observed) )+(?:{_NUMBER_OF} )?(?:{_FAILURES})"),
        ("failures", rf"(?:{_NUMBER_OF} )?(?:{_FAILURES}) (?:(?:in|per|during|this) (?:\w+ )?\w+|{_SUMMED}|observed)"),
        ("failures", rf"(?:{_FAILED}|return|rma|claim|repair)s? (?:count|qty|quantity|units)"),
        ("suspensions", rf"(?:{_NUMBER_OF} )?(?:suspensions|survivors)|{_NUMBER_OF} (?:{_SURVIVED}|censor)"),
        ("suspensions", rf"(?:{_SURVIVED})s? (?:count|qty|quantity|units)"),
        ("suspensions", rf"(?:{_NUMBER_OF} )?(?:withdrawn|withdrawals|remaining|unreturned)"),
        ("suspensions", rf"{_NUMBER_OF} (?:still )?(?:{_IN_FIELD})|(?:still )?in (?:the )?field|not returned"),
        ("suspensions", rf"(?:still )?(?:{_IN_FIELD}) units"),
        ("at_risk", rf"(?:.* )?at risk|(?:{_NUMBER_OF} )?(?:exposed|entering)|n risk|risk set"),
        ("shipped", r"(?:lot|batch|cohort|ship\w*|sales|production|build) (?:size|qty|quantity|volume)"),
        ("shipped", rf"(?:{_NUMBER_OF} )?(?:shipped|sold|sales|shipments|produced|built|delivered)(?: units|qty)?"),
        ("inspected", rf"(?:{_NUMBER_OF} )?(?:inspected|tested|examined)"),
        ("suspension_time", rf"(?:right )?(?:censored|censoring|censor|suspended|suspension|survivor) (?:{_TIME})"),
        ("suspension_time", rf"(?:{_TIME}) (?:to |at |of )?(?:suspension|censoring|suspended|censored)"),
        ("count", r"counts?|demands|trials|(?:number|no|n) (?:of )?(?:demands|trials)"),
        ("quantity", rf"quantity|qty|freq|frequency|frequencies|n|units|{_NUMBER_OF} in \w+"),
        ("quantity", rf"{_NUMBER_OF} (?:units|items|parts|specimens|cases|observations|obs|systems)"),
        ("quantity", r"multiplicity|occurrences|anzahl|haufigkeit|effectif|quantite|frequence|cantidad"),
        ("descriptive", rf"(?!.*\b(?:{_NOT_DESCRIPTIVE}))(?:.* )?(?:{_DESCRIPTIVE})(?: .*)?"),
        ("descriptive", _SETTING),
        ("time", rf"t|(?:.* )?(?:{_TIME})(?: .*)?"),
        ("mode", r"(?:.* )?(?:mode|cause|reason)(?: .*)?|defect|fault|removal (?:type|code|category)"),
        ("mode", r"fail(?:ed|ure) (?:part|component|location|site)"),
        ("status", r"(?:.* )?(?:status|state|cens|censor|censoring|outcome|etat|statut|estado|zustand)(?: .*)?"),
        ("status", rf"(?:(?:is|has|not|non|still|right) )*(?:{_FAILED}|{_SURVIVED})(?: {_FAILED})?"),
        ("status", rf"(?:{_FAILED}|{_SURVIVED}) (?:flag|indicator|ind|code|observed|occurred|y n|yes no)"),
        ("status", r"f (?:or )?[sc]|[sc] (?:or )?f|fustat"),
        ("type", rf"(?:(?:{_WORK}) )?(?:type|kind|action|maintenance|activity)"),
        ("type", r"type of (?:event|maintenance|work)|result|cm pm|pm cm"),
        ("system", rf"(?:{_SYSTEM})(?: (?:id|no|nr|number|name|code|tag))?|s ?n"),
        ("identifier", rf"(?:.* )?(?:{_IDENTIFIER})|.+ (?:number|no|nr)|unnamed 0"),
    )
]
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LEGEND = re.compile(r"(\w+) ?[=:] ?([a-z][a-z -]*?)(?= *(?:[,;/)\]]|\w+ ?[=:]|$))")
_SHARE = re.compile(
    r"^(?=.*(?:%|percent|pct|fraction|proportion|probab|\brate\b)).*(?:fail|surviv)|^(?:(?:un)?reliability|cdf)\b"
)
_MISNAMED = {("quantity", unit) for unit in ("hz", "khz", "mhz")} | {
    ("time", t) for t in ("°c", "°f", "c", "k", "degc")
}
"""A frequency that is no number of units, and a T that is a temperature."""
_LONGEST_HEADER = 200
_PERIOD = "day|week|wk|month|quarter|year|period|monat|mois|mes|jahr"
_IN_BRACKETS_TOO = {"summed", "logarithm", "average", "unfinished"}
_PLAIN = (
    "to|of|at|in|on|until|till|before|since|between|new|total|operating|operation|run|running|service|test|use"
    "|fatigue|survival|failures|tbf"
)
# What else a header may say, whatever its role. These only tip the balance where the values leave it open.
_HINTS = {
    hint: re.compile(pattern)
    for hint, pattern in {
        "lifetime": rf"^(?:(?:t|{_TIME}|{_PLAIN}|{_SYSTEM}|{_FAILED}|{_SURVIVED})(?: |$))+(?<! in)$",
        "label": rf"^(?:(?:{_DESCRIPTIVE}|{_SETTING}|{_IDENTIFIER}|{_SYSTEM}|{_QUALIFIER}|s ?n)(?: |$))+$",
        "ending": r"\b(?:surviv|endur|fail|life|lived|lasted|follow)",
        "aside": r"\b(?:spent|storage|stored|wait\w*|lead|delay|response|"
        r"travel|setup|dwell|soak|shelf|ramp|cur(?:e|ing)|outage)\b",
        "average": r"\b(?:mt[tb][fr]|mtbur|mean|average|avg|median|typical|expected|rated|[bl]10)\b",
        "unfinished": r"\b(?:current|present|still|so far|to date|now|today|"
        r"(?:without|no) fail\w*|latest|(?:failure|fault|trouble) free)\b",
        "period": rf"^(?:(?:calendar|fiscal|reporting|production) )?(?:{_PERIOD})(?: (?:no|number))?$",
        "meter": r"meter\b|\bsystem\b",
        "events": r"fail|repair|breakdown|event",
        "stayed": r"still|surviv|\bnot\b|\bun(?!it)|remain",
        "share": r"\b(?:ppm|percent\w*|per (?:\d+|thousand|million))\b",
        "logarithm": r"^(?:ln|lg|log(?:10|e)?|logarithm)\b",
        "summed": rf"\b(?:{_SUMMED})\b",
        "counting": r"^(?:number|num|no|nb|n) \w|\b(?:qty|quantity|count|weights|freq\w*)\b|"
        r"\b(?:group|batch|lot|sample) size\b",
        "returns": r"\b(?:return|claim|warrant|rma|reklam|retour)",
        "leaving": r"susp|cens|zens|withdr|run ?out",
        "demands": r"\b(?:demands?|trials?|shots?|starts|operations|to fail\w*)\b",
        "calendar": r"\b(?:date|years?|yr|jahr|annee|ano|when|period|month)\b|^$",
        "date": r"(?<!to )\bdate\b",
        "sample": r"\b(?:sample|batch|lot|obs|group|items?|parts?|units?)$",
        "place": r"\b(?:site|plant|line|location|group|subset|rig|station|customer)\b",
    }.items()
}


@dataclass(frozen=True)
class Header:
    """A header's meaning.

    `true_means_failed` says what a 1 or a "yes" below it means, and is None where tools disagree;
    `legend` holds the pairs of "Status (1 = failed)".
    """

    role: str | None
    words: str
    unit: str | None
    true_means_failed: bool | None
    legend: tuple[tuple[str, str], ...]


@lru_cache(maxsize=1024)
def understand(header: str) -> Header:
    """Read a header, whatever its letter case and punctuation."""
    header = header[:_LONGEST_HEADER]
    legend = tuple(_LEGEND.findall(fold(header)))
    bare = re.sub(r"^#\s*(?=\w)", "number ", _BRACKETS.sub(" ", header))
    bare = re.sub(r"\w+ ?=.*", "", bare)
    # Split camel case only if the header makes no sense as it is.
    for spelled in (bare, re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare)):
        words, unit = _split_unit(" ".join(re.findall(r"[^\W_]+", fold(spelled))))
        role = next((role for role, pattern in _ROLES if pattern.fullmatch(words)), None)
        if role:
            break
    bracketed = [text.strip() for text in _BRACKETS.findall(header) if text.strip()]
    if bracketed and not legend:
        unit = bracketed[-1]
    if role is None and fold(unit or "") in UNITS:
        role = "time"
    if (role, fold(unit or "")) in _MISNAMED:
        role = "descriptive"
    if role in {None, "descriptive", "status", "failures", "suspensions"} and _SHARE.search(fold(header)):
        role = "share"
    if legend:
        role = "status"
    return Header(role, words, unit, _true_means_failed(words), legend)


def says(header: str, hint: str) -> bool:
    """Whether a header has the words of one of the hints."""
    texts = [understand(header).words, *([fold(header[:_LONGEST_HEADER])] if hint in _IN_BRACKETS_TOO else [])]
    return any(_HINTS[hint].search(text.replace("_", " ")) for text in texts)


def same_unit(first: str, second: str) -> bool:
    """Whether two spellings, such as "h" and "Hours", are one unit."""
    return UNITS.get(fold(first), fold(first)) == UNITS.get(fold(second), fold(second))


def _split_unit(words: str) -> tuple[str, str | None]:
    """Take the unit from "time in hours" or "start h"; in "hours to failure" it stays as well."""
    match = re.fullmatch(r"(.+?)(?: in)? (\w+)", words)
    if match and match[2] in UNITS and re.search(rf"\b(?:{_TIME}|lower|upper|start|end|from|to|t)\b", match[1]):
        return match[1], match[2]
    return words, next((word for word in words.split() if len(word) > 1 and word in UNITS), None)


def _true_means_failed(words: str) -> bool | None:
    failed, survived = (re.search(rf"\b(?:{pattern})\b", words) for pattern in (_FAILED, _SURVIVED))
    # "Censor" and "event type" head codes rather than answers to a question.
    if bool(failed) == bool(survived) or re.search(r"\b(?:type|code|mode|cause|censor|censoring)\b", words):
        return None
    return bool(failed) != bool(re.search(r"\b(?:not|non|no)\b(?<!yes no)", words))
