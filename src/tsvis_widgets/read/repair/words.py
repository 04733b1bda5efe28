"""The words that people and machines write in tables: for gaps, faults, units and times."""

import re
from collections.abc import Hashable
from functools import lru_cache

from ...data.table import words_of

BLANKS = ("", "NaN", "nan", "NAN", "NA", "null", "NULL")
"""Missing values so usual that the parsers take them, and the report does not list them."""

MISSING = re.compile(
    r"|[-\u2013\u2014?*._/]+|[-+]?nan|nat|<na>|n[./]?[ad]\.?|k\.a\.|null|nil|none|missing|\\n"
    r"|#[a-z/0]+[!?]|#n/?[av]|#{2,}|-?1\.#(?:ind|qnan)0*",
    re.I,
)
STATUS = re.compile(
    r"bad(?: \w+)?|(?:scan|i/o) (?:timeout|off)|timeout"
    r"|(?:inp |out of |over ?|under ?)(?:out)?(?:range|serv\w*)"
    r"|(?:comm|calc|unit) (?:fail\w*|down|off)|no (?:data|sample|result|value)|not connect\w*|pt created"
    r"|intf shut|shutdown|configure|arc off-line|offline|err(?:or)?|fail(?:ed)?|invalid|over(?:flow|load)"
    r"|unavailable|unknown",
    re.I,
)
TOTAL = re.compile(r"(?:grand |sub)?(?:totals?|sum(?:me|a)?|gesamt):?", re.I)
STATISTIC = re.compile(r"(?:mean|average|avg|median|m(?:in|ax)(?:imum)?|count|std ?(?:dev)?):?", re.I)

_SYMBOL = (
    r"(?:[GMkhdcmµμun]?(?:m|g|s|A|V|W|Wh|VA|[vV][aA][rR]|J|N|Nm|Pa|bar[ag]?|Hz|[lL]|mol|S|Ω|[oO]hms?|T|B)"
    r"|[KMGT]i?B|[°º] ?[CFK]?|℃|[CFK%‰1]|%RH|(?i:deg(?:rees?)? ?[cfk]?|psi[ag]?|pp[mb]v?|rpm"
    r"|[gl]pm|s?cf[mh]|mph|kph|min|sec|hr?|d|t|ft|in|lbs?|gal|dba?|ph|ntu"
    r"|lux|pct|percent|volts?|amps?|mmhg|atm|rad|counts?|pcs|units?|bpm|yr|mo|dy|mn|degt|nmi|kts?))"
    r"(?:\^?-?[1-3]|[²³])?"
)
UNIT = re.compile(
    rf"\[.*\]|\(.*\)|(?!1$){_SYMBOL}(?:[/*· ]{_SYMBOL})*|UTC|TS|RN|(?i:[ymdhs]{{2,4}}[-/.: ].*)"
)

_TIME_WORDS = re.compile(
    r"(?:date|time|stamps?|epoch|unix|posix)+|ts?|dt|day|utc|gmt|when|elapsed|(?:uhr)?zeit(?:stempel)?|datum"
    r"|fecha|h?ora|heure|temps|horodatage|tiempo|tempo|tijd|tid|dato|klokken|czas|čas|godzina|aika|kello|saat"
    r"|tarih|时间|時間|時刻|日期|日付|日時|시간|время|дата"
)
_QUALIFIERS = re.compile(r"[mµun]?s|sec(?:ond)?s?|millis|min|h|local|of|in|and|event|sample|log|record")
YEAR_NAMES = "year|yr|yy|yyyy|jahr|ann[ée]e|an|a[ñn]o|anno|jaar|rok|år|vuosi|год|年"
HOUR_NAMES = "(?:hour|hr|hh|stunde|heure|h?ora|uur|godzina|час|時|时)(?:ending|utc)?"
_SPELLING = re.compile(r"(?:yy|mm|dd|hh|ss|mmm|fff)+")
_UNITS = {
    "s": "s|secs?|seconds?",
    "ms": "ms|msec|millis|milliseconds",
    "us": "[uµ]s|micros",
    "ns": "ns|nanos",
}


@lru_cache(4096)
def names_time(name: Hashable) -> bool:
    """Whether a name says time and nothing else: "Timestamp (UTC)" or "epoch_ms", but not "cycle time"."""
    words = [word for word in words_of(name) if not _QUALIFIERS.fullmatch(word)]
    plain = [word for word in words if not _SPELLING.fullmatch(word)]
    if not plain:
        return len("".join(words)) >= 4 and words != ["yyyy"]  # YYYYMMDD or hh:mm, but not MM
    return name != "T" and all(map(_TIME_WORDS.fullmatch, plain))


@lru_cache(4096)
def may_name_time(name: Hashable) -> bool:
    """Whether numbers under this name may be times, or their years or hours."""
    return names_time(name) or bool(re.fullmatch(f"{YEAR_NAMES}|{HOUR_NAMES}", "".join(words_of(name))))


def hints_at_time(name: Hashable) -> bool:
    return name != "T" and any(
        word in ("at", "clock") or _TIME_WORDS.fullmatch(word) for word in words_of(name)
    )


def stated_unit(name: Hashable) -> str | None:
    """The unit of time in a name such as "epoch_ms" or "Aika (s)". That of "speed (m/s)" is none."""
    words = [] if "/" in str(name) else words_of(name)
    return next((unit for unit, spelt in _UNITS.items() for word in words if re.fullmatch(spelt, word)), None)


def names_label(name: Hashable) -> bool:
    labels = {"id", "code", "serial", "batch", "lot", "group", "label", "name", "tag", "zip"}
    return not labels.isdisjoint(words_of(name)[-1:])


def is_gap(cell: str) -> bool:
    """Whether a cell says that there is no value, or why there is none."""
    return bool(MISSING.fullmatch(cell) or STATUS.fullmatch(cell))
