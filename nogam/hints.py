"""What a column's name says of it."""

import re
from typing import Literal

_SUBJECT = (
    "subject|subj|participant|patient|respondent|person|individual|proband|sample|specimen"
    "|student|pupil|child|animal|mouse|rat|customer|client|user|employee|household|case"
)
_NUMBER = r"no|nr|num|number|code|#"
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+|#")
_IDENTIFIER = re.compile(r"(?i:(.*[ _.-])?(id|uuid|identifier)|id[ _.-].*)|.*[a-z](Id|ID)")
_UNNAMED = re.compile(r"unnamed[: _]*\d*|\.\.\.\d+|__index_level_\d+__|level_\d+", re.I)
_COUNTER = re.compile(
    r"#|no\.?|nr\.?|n°|idx|index|key|row(names?)?|obs|serial|record|counter"
    r"|(row|serial|record|order|account|s|sl|sr)[ _.]*(no|nr|number)\.?",
    re.I,
)
_CALENDAR = "year|yr|quarter|season|month|mnth|week|weekday|day of (the )?week|dayofweek|day|hour"
_TRAITS = (
    "age|sex|gender|male|female|race|ethnicity|birth year|birthyear|year of birth|birthplace"
    "|region|country|alter|geschlecht|edad|sexo|âge|sexe"
)
_WEIGHT = "weights?|wt|wts|wgt|wght|gewicht|peso|poids"
_MASS = "kg|kgs|g|mg|grams?|lbs?|pounds?|oz|tons?|body|birth|gain|loss|net|gross|dry|wet"
# Stata's own words, and the names in large public surveys.
_SURVEY_WEIGHTS = (
    r"(p|d|an|svy|survey|sampling)(weight|wt|wgt)|pspwght|fnlwgt|(per|hh|asec|llcp|final)wt"
    r"|p?wgtp|wt(mec|int)\w+|wtss\w*|wtfinl|ipt?w|expansionfactor|gewichtung\w*|pond[eé]ra\w+"
)
_WHOSE = f"home|work|birth|billing|shipping|residence|origin|destination|store|{_SUBJECT}"
_CODES = r"zip|(zip|post|postal) ?code|plz|fips|geoid|psu|naics|sic|isco|isbn|ean|upc|sku|ssn"
_PLACES = (
    "county|village|district|tract|census tract|municipality|commune|parish|province|region|state"
    "|country|city|town|neighbou?rhood|precinct|cluster|stratum|site|store|branch|hospital|clinic"
)
_PLAIN_WORDS = re.compile(
    r"\b(x|v|q|\d+|is|in|of|the|at baseline|baseline|years|yrs|months|days|group|band|code|name"
    rf"|model|calendar|survey|native|house|mother|father|maternal|paternal|s|{_SUBJECT})\b"
)


def words(name: str) -> str:
    """A name as lower-case words.

    >>> words("PatientAge_yrs")
    'patient age yrs'
    """
    return " ".join(_WORD.findall(name)).lower()


def names_subject(name: str) -> bool:
    """Whether a name is a subject's, such as `subject`, `Sample No` or `patient_id`."""
    return bool(re.fullmatch(rf"({_SUBJECT}) ?({_NUMBER}|id)?|u?subjid|pid", words(name)))


def names_identifier(name: str) -> bool:
    """Whether a name is a subject's or another identifier's, such as `OrderID`."""
    return names_subject(name) or bool(_IDENTIFIER.fullmatch(name))


def names_counter(name: str) -> bool:
    """Whether a name is a row counter's, such as `No` or `Unnamed: 0`. `NO` is nitric oxide."""
    return bool(_UNNAMED.fullmatch(name) or (name != "NO" and _COUNTER.fullmatch(name)))


def names_date(name: str) -> bool:
    """Whether a name is a date's, such as `visit date`."""
    return bool(re.search(r"\b(date|datetime|timestamp|epoch|datum|fecha)\b", words(name)))


def names_calendar(name: str) -> bool:
    """Whether a name is that of a part of a date, such as `month`."""
    return bool(re.fullmatch(_CALENDAR, words(name)))


def names_time(name: str) -> bool:
    """Whether a name is that of a date, a part of one, or a count of steps such as `wave`."""
    steps = r"(t|time|step|time ?step|time ?point|period|wave|visit|session|occasion)( .*)?"
    return names_date(name) or names_calendar(name) or bool(re.fullmatch(steps, words(name)))


def names_root(name: str) -> bool:
    """Whether a name is that of something no measurement can cause, such as `age` or `season`."""
    core = " ".join(_PLAIN_WORDS.sub("", words(name)).split())
    return any(re.fullmatch(f"{_TRAITS}|{_CALENDAR}", each) for each in (core, words(name)))


def names_quantity(name: str) -> bool:
    """Whether a name is that of a root whose numbers measure something, and are no codes."""
    return names_root(name) and bool(re.search(r"\b(age|year|yr|hour)\b", words(name)))


def names_formula(name: str) -> bool:
    """Whether a name is a computed column's, such as `bmi`, `total` or `log_income`."""
    return bool(
        re.search(
            r"\b(bmi|ratio|rate|per|pct|percent|percentage|share|index|density|total|tot|sum|net"
            r"|mean|avg|average|diff|difference|change|delta|profit|margin|product|prod|times"
            r"|interaction|log|ln|sq|squared?|sqrt|exp)\b|[%/*\u00d7^²]|\w[ _]x[ _]\w",
            f"{words(name)}|{name}",
        )
    )


def names_weights(name: str) -> Literal["surely", "likely", "perhaps"] | None:
    """How surely a name is that of sampling weights, and not of what a body or a thing weighs.

    >>> [names_weights(x) for x in ("survey_wt", "final weight", "weight", "weight_kg")]
    ['surely', 'likely', 'perhaps', None]
    """
    text = words(name)
    if re.fullmatch(_SURVEY_WEIGHTS, text.replace(" ", "")):
        return "surely"
    rest, found = re.subn(rf"\b({_WEIGHT})\b", "", text)
    if not (found or text == "w") or re.search(rf"\b({_MASS})\b", rest):
        return None
    if re.search(r"\b(survey|svy|sampling|design|post ?strat\w*|rak(ed?|ing)|probability)\b", rest):
        return "surely"
    likely = r"\b(sample|person|respondent|household|hh|case|final|pop(ulation)?|analysis|panel)\b"
    return "likely" if re.search(likely, rest) else "perhaps"


def names_counts(name: str) -> bool:
    """Whether a name is that of how often a row occurs, such as `n` or `Freq`."""
    units = "rows|obs|observations|records|cases|people|persons|individuals|subjects|patients"
    units += "|respondents|students|applicants|customers|users|households|passengers"
    count = "n|num|number|counts?|cnt|freq|frequency|total|anzahl|häufigkeit|effectif|frecuencia"
    return bool(
        re.fullmatch(
            rf"((cell|row) )?({count})|(({count}|no|#) (of )?)?({units})( count)?|f ?weight",
            words(name),
        )
    )


def names_condition(name: str) -> bool:
    """Whether a name is that of an experiment's condition, such as `intervention`."""
    kinds = "condition|intervention|intervened|perturbation|perturbed|experiment|regime|knockout|do"
    return bool(re.fullmatch(rf"(experimental |exp )?({kinds})s?( \w+)?", words(name)))


def names_code(name: str) -> Literal["surely", "perhaps"] | None:
    """How surely a name is that of a code for a place or a class, whose numbers measure nothing.

    >>> [names_code(x) for x in ("home_zip", "County", "lines of code", "sales per store")]
    ['surely', 'perhaps', None, None]
    """
    text = re.sub(rf"^({_WHOSE}) (?=\w)| \d$", "", words(name))
    if re.fullmatch(rf"{_CODES}|(?!.*\b(of|per)\b).+ (code|fips)|({_PLACES}) ?({_NUMBER})", text):
        return "surely"
    return "perhaps" if re.fullmatch(_PLACES, text) else None


def names_phone(name: str) -> bool:
    """Whether a name is that of a telephone number."""
    phone = r"(tele|cell ?|mobile ?)?phone|tel|telefon\w*|mobile|fax|msisdn|contact"
    return bool(re.fullmatch(rf"(({_WHOSE}) )?({phone}) ?({_NUMBER}|\d)?", words(name)))


def names_duration(name: str) -> bool:
    """Whether a name is that of a length of time, such as `duration` or `lap time`."""
    spans = "duration|dur|length|elapsed|lap|pace|stay|wait|waiting|runtime|spent|taken|dauer|durée"
    return bool(re.search(rf"\b({spans})\b", words(name)))


def names_time_of_day(name: str) -> bool:
    """Whether a name is that of a moment of the day, such as `Time` or `start`."""
    moments = "start|started|end|ended|begin|arrival|arrived|departure|departed|clock|at|of day|utc"
    alone = r"(local )?time( \d+)?|t|hour|hr|uhrzeit|zeit|hora|heure|ora|tijd"
    text = words(name)
    return names_date(name) or bool(re.search(rf"\b({moments})\b|^({alone})$", text))
