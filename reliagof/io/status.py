"""What the words and codes of a status column mean."""

import re

import numpy as np
from numpy.typing import NDArray

from reliagof.io.cells import Column, Integers, is_missing, listing, show
from reliagof.io.findings import Findings, advise
from reliagof.io.headers import understand
from reliagof.io.options import Options, spell, use
from reliagof.io.spelling import fold

States = NDArray[np.object_]
FAILED, SUSPENDED, LEFT, INTERVAL = "failed", "suspended", "left-censored", "interval-censored"
CM, PM, END, NEW = "CM", "PM", "END", "entry into service"

_FAILURE = (
    "f,fail,fails,failed,failure,fault,broken,broke,breakdown,dead,death,died,event,defective,"
    "ausfall,ausgefallen,panne,defaillance,defaillant,falla,fallo"
)
_SUSPENSION = (
    "s,c,susp,suspend,suspended,suspension,cens,censor,censored,right censored,running,still running,"
    "survived,survivor,surviving,alive,working,operating,operational,in service,ok,unfailed,not failed,"
    "no failure,runout,run out,zensiert,intakt,censure,suspendu,censurado,suspendido"
)


def _meanings(words: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, text in words.items() for word in text.split(",")}


LIFETIME_WORDS = _meanings(
    {
        FAILED: _FAILURE + ",exact,uncensored,not censored,observed,complete,u,returned",
        SUSPENDED: _SUSPENSION + ",right,rc,+,in use,active,still in service,still in use,still working,not returned",
        LEFT: "left,left censored,lc",
        INTERVAL: "interval,interval censored,ic",
    }
)
HISTORY_WORDS = _meanings(
    {
        CM: _FAILURE + ",cm,corrective,corrective maintenance,repair,repaired,unplanned,unscheduled,correctif",
        PM: "pm,preventive,preventative,preventive maintenance,preventative maintenance,planned,scheduled,"
        "planned maintenance,scheduled maintenance,preventif",
        # A lone C or S could as well be "corrective" or "scheduled".
        END: _SUSPENSION.removeprefix("s,c,").replace(",in service,ok", "")
        + ",end,end of observation,end of study,end of test,retired,retirement,scrapped,decommissioned,fin",
        NEW: "start,begin,entry,new,installed,installation,commissioned,commissioning",
    }
)
R_CODES = {"0": SUSPENDED, "1": FAILED, "2": LEFT, "3": INTERVAL}
SURPYVAL_CODES = {"-1": LEFT, "0": FAILED, "1": SUSPENDED, "2": INTERVAL}
_ALIKE = {FAILED: {FAILED, INTERVAL}, SUSPENDED: {SUSPENDED}, LEFT: {LEFT}}
_DAMAGE = (
    "fail|fault|defect|damage|broke|break|crack|fractur|ruptur|fatigue|wear|worn|leak|burst|corro|seiz|spall|pitting"
    "|burn|short|open circuit|overheat"
)
_SURVIVAL = re.compile(
    r"\b(?:censor|suspen|surviv|prevent|still|running|did not|run ?out|upgrad|obsole|retrofit"
    rf"|(?:not?|without) (?:{_DAMAGE}|trouble|problem|issue)|un(?:broken|damaged)|dnf\b"
    r"|n[ft]f\b|stopped(?! (?:work|function|operat|respond|turn))|terminated|discontinued|intact|serviceable)"
)
_LEAVING = re.compile(
    r"\b(?:in (?:use|service|operation|field|betrieb)|en (?:service|servicio|marche|uso)|test (?:end|over|compl|finish)"
    r"|end of|not (?:yet|returned)|taken out|on wing|time[d ]?out)"
    r"|^(?:(?:unit|was) )?(?:active|alive|ok|fine|healthy|ongoing|operati\w+|function\w+|working|removed|withdrawn|sold"
    r"|retired|scrapped|decommissioned|lost|stolen|transferred|ended|aborted|truncated|good|normal|live|online"
    r"|pass|passed)(?:$|,| (?:for|to|at|from|by)\b)"
)
_FAILING = re.compile(r"\b(?:fail|broke)")
_DAMAGED = re.compile(rf"\b(?:{_DAMAGE})")
_DISCARDED = re.compile(r"\b(?:scrap\b|scrapyard|quarantine|returned to|repair (?:shop|cent)|(?:in|for|under) repair)")
# Beside "failed", these are survivors: unfailed, still observed, or at the end of a complete test.
_VAGUE = {"u", "observed", "complete"}
_YES = {"yes", "y", "true", "t", "x", "ja", "oui", "si", "wahr", "vrai"}
_NO = {"no", "n", "false", "f", "nein", "non", "falsch", "faux"}


def code(cell: str) -> str:
    """A status as it is compared: "1.0" is "1", "Run-out" is "run out", and a missing one is ""."""
    if is_missing(cell):
        return ""
    if whole := re.fullmatch(r"(-?\d+)[.,]0*(?:[eE]\+?0+)?", cell):
        return whole[1]
    return re.sub(r"(?<=\w)[-_](?=\w)", " ", fold(cell)).rstrip(".")


def codes(column: Column) -> set[str]:
    """The different statuses in a column."""
    return set(map(code, column.distinct))


def is_flag(column: Column) -> bool:
    """Whether a column holds nothing but yes/no, 0/1 or 1/2."""
    found = codes(column) - {""} if len(column.distinct) < 20 else set()
    return bool(found) and (found <= _YES | _NO | {"0", "1"} or found == {"1", "2"})


def speaks_of_survival(cell: str, *, loosely: bool = False) -> bool:
    """Whether a word or remark says that a unit had not failed; `loosely`, also that it left for another reason."""
    text = code(cell)
    known = len(text) > 1 and (text in _SUSPENSION.split(",") or HISTORY_WORDS.get(text) in {PM, END})
    return known or bool(_SURVIVAL.search(text) or (loosely and _LEAVING.search(text) and not _FAILING.search(text)))


def speaks_of_failure(cell: str, *, loosely: bool = False) -> bool:
    """Whether a cell is a word for a failure; `loosely`, or has one."""
    text = code(cell)
    known = len(text) > 1 and (LIFETIME_WORDS.get(text) == FAILED or HISTORY_WORDS.get(text) == CM)
    return known or bool(loosely and _FAILING.search(text))


def speaks_of_damage(cell: str) -> bool:
    """Whether a remark says how a unit failed, as "Fatigue crack" does and "No crack" does not."""
    return speaks_of_failure(cell) or bool(_DAMAGED.search(code(cell)) and not speaks_of_survival(cell))


def damage_beside_survival(column: Column) -> set[str]:
    """The one word of damage, as "fracture" beside "runout", of a column whose other words all mean a survivor."""
    found = codes(column) if len(column.distinct) < 20 else set()
    others = {word for word in found if len(word) < 2 or LIFETIME_WORDS.get(word) != SUSPENDED}
    return others if len(others) == 1 < len(found) and all(map(speaks_of_damage, others)) else set()


def is_place_of_failures(cell: str) -> bool:
    """Whether a cell names a place to which only failed units go."""
    return bool(_DISCARDED.search(code(cell)))


def lifetime_states(column: Column, options: Options, findings: Findings, convention: dict[str, str]) -> States:
    """FAILED, SUSPENDED, LEFT or INTERVAL for each row. `convention` is that of the program that wrote the file."""
    found = codes(column)
    named = _named(column, options, failed=FAILED, suspended=SUSPENDED, left_censored=LEFT)
    if convention and all(convention.get(key) in _ALIKE[meaning] for key, meaning in named.items()):
        meanings = convention
    elif options.failed and options.suspended:
        meanings = {word: meaning for word, meaning in LIFETIME_WORDS.items() if len(word) > 1} | named
    elif options.failed or options.suspended:
        meanings = _the_rest(column, found - set(named), SUSPENDED if options.failed else FAILED) | named
    else:
        meanings = _by_header(column, found - set(named), FAILED, SUSPENDED, LIFETIME_WORDS) or dict(LIFETIME_WORDS)
        if found & set(_FAILURE.split(",")):
            meanings = {word: meaning for word, meaning in meanings.items() if word not in _VAGUE}
        elif {"c", "s"} <= found:
            meanings.pop("c", None)  # Beside S alone, C can only be "complete".
        meanings |= dict.fromkeys(damage_beside_survival(column), FAILED) | named
    keywords = {"failed": "a failure", "suspended": "a survivor", "left_censored": "a failure before its time"}
    return _translate(column, meanings, keywords, findings)


def _the_rest(column: Column, others: set[str], default: str) -> dict[str, str]:
    """What the values mean that the user did not name: `default`, unless they speak against it."""
    meanings = {}
    # Two further numbers are seldom two names for one thing: one of them is often left-censored.
    several_codes = sum(other.lstrip("-").isdigit() for other in others) > 1 or codes(column) == {"-1", "0"}
    for other in others:
        known = LIFETIME_WORDS.get(other)
        if default == FAILED:
            against = speaks_of_survival(other, loosely=True)
        elif other:
            against = known == FAILED and other not in _VAGUE and not (other == "f" and "t" in codes(column))
        else:  # Beside a code for survivors, an empty cell is a gap in the record; among failure modes, no failure.
            against = len(others) > 1 and column.role != "mode"
        if known in {LEFT, INTERVAL}:
            meanings[other] = known
        elif not (against or (several_codes and other.lstrip("-").isdigit())):
            meanings[other] = default
    return meanings


def history_types(
    column: Column, systems: Integers, options: Options, findings: Findings, *, spells: bool, surpyval: bool
) -> States:
    """CM, PM, END or NEW for each row."""
    found = codes(column)
    named = _named(column, options, failed=CM, preventive=PM, suspended=END)
    if options.failed or options.preventive:
        meanings = HISTORY_WORDS | named
        # A remaining number is the end of observation, if each system has it once, or the rows are spells.
        left = found - set(meanings)
        if len(left) == 1 and (number := left.pop()).lstrip("-").isdigit():
            ended = systems[[code(cell) == number for cell in column.cells]]
            if spells or np.array_equal(np.sort(ended), np.unique(systems)):
                meanings[number] = END
    else:
        meanings = _by_header(column, found, CM, END, HISTORY_WORDS) or dict(HISTORY_WORDS)
        if "f" in found:
            meanings = {"s": NEW if "e" in found else END, "e": END} | meanings
        meanings |= ({"0": CM, "1": END} if surpyval else {}) | named
    keywords = {"failed": "a failure", "preventive": "preventive work", "suspended": "the end of observation"}
    return _translate(column, meanings, keywords, findings)


def _named(column: Column, options: Options, **meanings: str) -> dict[str, str]:
    """The meanings that the user gave, by the options with these keywords."""
    named: dict[str, str] = {}
    for keyword, meaning in meanings.items():
        values = getattr(options, keyword)
        if values and not codes(column).intersection(map(code, values)):
            raise ValueError(
                f"{spell(keyword, values[0])} matches nothing in {column}, "
                f"which holds {listing(map(show, column.distinct))}."
            )
        if twice := next((value for value in values if code(value) in named), None):
            raise ValueError(f"{spell(keyword, twice)} names a status that another option names too.")
        named |= dict.fromkeys(map(code, values), meaning)
    return named


def _by_header(column: Column, found: set[str], failed: str, other: str, words: dict[str, str]) -> dict[str, str]:
    """The meaning of yes/no and 0/1 codes, where the header settles it."""
    header = understand(column.header)
    legend = {key: words[code(text)] for key, text in header.legend if code(text) in words}
    if legend:
        rest = found - set(legend) - {""}
        if len(legend) == 1 and len(rest) == 1 and set(legend.values()) <= {failed, other}:
            legend[rest.pop()] = other if failed in legend.values() else failed
        return legend
    # An F with no T beside it is a failure, not a "false".
    answers = _YES | _NO - (set() if "t" in found else {"f"})
    true_means_failed = header.true_means_failed
    if header.words in {"censor", "censoring", "cens"} and found <= answers:
        true_means_failed = False
    if true_means_failed is None or header.legend:
        return {}
    if not found & (answers | {"0", "1"}):
        return {}
    yes, no = (failed, other) if true_means_failed else (other, failed)
    meanings = dict.fromkeys([*_YES, "1"], yes) | dict.fromkeys([*(_NO & answers), "0"], no)
    if "" in found and found - {""} <= _YES:
        meanings[""] = no
    return words | meanings


def _translate(column: Column, meanings: dict[str, str], keywords: dict[str, str], findings: Findings) -> States:
    by_cell = {cell: meanings.get(code(cell)) for cell in column.distinct}
    if unknown := [cell for cell, meaning in by_cell.items() if meaning is None]:
        cell = unknown[0]
        ways = listing(f"{spell(keyword)} for {meaning}" for keyword, meaning in keywords.items())
        problem = "also reads as a failure" if LIFETIME_WORDS.get(code(cell)) == FAILED else "is not a known status"
        advice = f"Name what {listing(map(show, unknown), 12)} {'mean' if unknown[1:] else 'means'}: use {ways}"
        if is_missing(cell):
            problem = "gives no status"
            survivor = f"use {spell('suspended', '')}, and name the failures with {spell('failed')}"
            advice = advise(("it means a failure", use(failed="")), ("a survivor", survivor), ("neither", "fill it in"))
        elif is_flag(column) and len(unknown) == len(by_cell):
            problem = "means a failure in some tools and a survivor in others"
            advice = f"Say which value means a failure with {spell('failed')}"
        findings.doubts.append(column.remark(column.cells.index(cell), f"{problem}. {advice}"))
        by_cell |= dict.fromkeys(unknown, CM if "preventive" in keywords else FAILED)
    elif any(cell != meaning for cell, meaning in by_cell.items()):
        pairs = sorted(f"{show(cell)} as {meaning}" for cell, meaning in by_cell.items())
        findings.notes.append(f"In {column}, read {listing(pairs, 10)}.")
    return np.array([by_cell[cell] for cell in column.cells], dtype=object)
