"""What the words and codes of a status column mean."""

import re

import numpy as np
from numpy.typing import NDArray

from reliagof.io.cells import Column, is_missing, listing, show
from reliagof.io.headers import understand
from reliagof.io.options import Options, spell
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
        FAILED: _FAILURE + ",exact,uncensored,not censored,observed,complete,u",
        SUSPENDED: _SUSPENSION + ",right,rc,+",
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
        NEW: "start,new,installed,installation,commissioned,commissioning",
    }
)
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


def lifetime_states(column: Column, options: Options, notes: list[str]) -> States:
    """FAILED, SUSPENDED, LEFT or INTERVAL for each row."""
    found = codes(column)
    if options.failed:
        meanings = _named(column, "failed", options.failed, FAILED, found)
        only_empty = found - set(meanings) == {""}
        for other in found - set(meanings):
            known = LIFETIME_WORDS.get(other)
            if known == FAILED and other not in _VAGUE and not (other == "f" and "t" in found):
                cell = next(cell for cell in column.distinct if code(cell) == other)
                raise column.refuse(cell, f"also reads as a failure. Add it with {spell('failed', cell)}")
            # Beside a code for survivors, an empty cell is a gap in the record; among failure modes, it is no failure.
            if other or only_empty or understand(column.header).role == "mode":
                meanings[other] = known if known in {LEFT, INTERVAL} else SUSPENDED
    else:
        meanings = _by_header(column, found, FAILED, SUSPENDED, LIFETIME_WORDS) or dict(LIFETIME_WORDS)
        if found & set(_FAILURE.split(",")):
            meanings = {word: meaning for word, meaning in meanings.items() if word not in _VAGUE}
        elif {"c", "s"} <= found:
            del meanings["c"]  # Beside S alone, C can only be "complete".
    advice = f"Say which value means a failure with {spell('failed')}"
    if options.failed:
        advice = f"If it means a failure, add {spell('failed', '')}"
    return _translate(column, meanings, advice, notes)


def history_types(column: Column, systems: list[str], options: Options, notes: list[str]) -> States:
    """CM, PM, END or NEW for each row."""
    found = codes(column)
    if options.failed or options.preventive:
        meanings = dict(HISTORY_WORDS)
        meanings |= _named(column, "failed", options.failed, CM, found)
        meanings |= _named(column, "preventive", options.preventive, PM, found)
        # A remaining number is the end of observation if each system has it once.
        left = found - set(meanings)
        if len(left) == 1 and (last := left.pop()).lstrip("-").isdigit():
            ended = [system for system, cell in zip(systems, column.cells, strict=True) if code(cell) == last]
            if sorted(ended) == sorted(set(systems)):
                meanings[last] = END
    else:
        meanings = _by_header(column, found, CM, END, HISTORY_WORDS) or dict(HISTORY_WORDS)
        if "f" in found:
            meanings = {"s": END, "e": END} | meanings
    advice = f"Name the failures with {spell('failed')} and preventive work with {spell('preventive')}"
    return _translate(column, meanings, advice, notes)


def _named(column: Column, keyword: str, values: tuple[str, ...], meaning: str, found: set[str]) -> dict[str, str]:
    if values and not found.intersection(map(code, values)):
        raise ValueError(
            f"{spell(keyword, values[0])} matches nothing in {column}, "
            f"which holds {listing(map(show, column.distinct))}."
        )
    return dict.fromkeys(map(code, values), meaning)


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


def _translate(column: Column, meanings: dict[str, str], advice: str, notes: list[str]) -> States:
    by_cell = {}
    for cell in column.distinct:
        if code(cell) in meanings:
            by_cell[cell] = meanings[code(cell)]
        elif is_missing(cell):
            raise column.refuse(cell, f"gives no status. Fill it in, or {advice[0].lower()}{advice[1:]}")
        elif is_flag(column):
            raise column.refuse(cell, f"means a failure in some tools and a survivor in others. {advice}")
        else:
            raise column.refuse(cell, f"is not a known status. {advice}")
    if any(cell != meaning for cell, meaning in by_cell.items()):
        pairs = sorted(f"{show(cell)} as {meaning}" for cell, meaning in by_cell.items())
        notes.append(f"In {column}, read {listing(pairs, 10)}.")
    return np.array([by_cell[cell] for cell in column.cells], dtype=object)
