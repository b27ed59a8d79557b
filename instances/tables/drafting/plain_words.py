"""The words that cells hold in place of values, in the languages that exports come in."""

import re
import unicodedata
from collections.abc import Mapping

_YES = "y yes true x j ja wahr oui o vrai si s sim vero verdadero ✓"
_NO = "n no false nein falsch non faux falso nee nao"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_WEEKS = (
    "monday tuesday wednesday thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes martes miercoles jueves viernes sabado domingo",
    "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
)
_PHRASES = {
    "Mon-Sun": r"daily|every ?day|all (days|week)|24/7|7 days|taglich|tous les jours|"
    r"todos los dias|diario|tutti i giorni",
    "Mon-Fri": r"(week|work|working) ?days?|m-f|l-v|werktags|jours ouvres|laborables|feriali",
    "Sat-Sun": r"week-?ends?|wochenende|fin de semana|fine settimana",
}
_BREAKS = {
    "avoid": r"avoid|must (finish|fit)|attended|manned|finish|no |not |non |nicht|vermeid",
    "pause": r"paus|stop|interr|resum|split|unterbr|suspend",
    "run": r"run|contin|unattended|unmanned|lights|through|overnight|durch|weiter|mannlos",
}
_PER = {
    "load": "load batch lot order cycle charge fixed flat run job l b los auftrag lote carga lotto",
    "piece": "piece pc pcs each ea unit part p stuck stk st pieza pezzo unite unidad",
    "kg": "kg kilo",
}
_PRIORITIES = {
    "urgent": "urgent rush hot critical expedite aog eilig dringend urgente critique",
    "high": "high hoch haute elevee alta",
    "normal": "normal standard std medium routine regular mittel normale moyenne media",
    "low": "low niedrig basse faible baja bassa",
}


def unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def flag_in(text: str) -> bool | None:
    return _FLAGS.get(unaccented(text).casefold())


def breaks_in(text: str) -> str | None:
    plain = unaccented(text).casefold().removeprefix("can ").removeprefix("may ")
    return next((value for value, words in _BREAKS.items() if re.match(words, plain)), None)


def per_in(text: str) -> str | None:
    return _value_of(re.sub(r"^(per|pro|je|par|por)\b|[ /.]", "", text.casefold()), _PER)


def priority_in(text: str) -> str | None:
    return _value_of(text, _PRIORITIES)


def _value_of(text: str, words: Mapping[str, str]) -> str | None:
    plain = unaccented(text).casefold()
    return next((value for value, own in words.items() if plain in own.split()), None)


def weekdays_named(text: str) -> str | None:
    """Return days such as 'Lun-Ven' in English."""
    plain = unaccented(text).casefold().replace(".", "")
    for days, phrase in _PHRASES.items():
        if re.fullmatch(phrase, plain):
            return days
    plain = re.sub(r" ?[-–] ?| (to|thru|bis|a|au|al) ", "-", plain)
    runs = [run.split("-") for run in re.split(r"[,;/&+ ]+", plain)]
    for week in _WEEKS:
        named = [[_day(word, week) for word in run] for run in runs]
        if all(map(all, named)):
            return ", ".join("-".join(run) for run in named)
    return None


def _day(word: str, week: str) -> str:
    pairs = zip(week.split(), _DAYS, strict=True)
    return next((day for name, day in pairs if word[1:] and name.startswith(word)), "")
