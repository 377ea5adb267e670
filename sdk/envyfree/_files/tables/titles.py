"""Titles that hint at what a column is. They settle only what the cells leave open."""

import re


def _titles(words: str, tail: str = "") -> re.Pattern[str]:
    return re.compile(rf"(?:{words}){tail}(?: ?[(\[].*[)\]])?[:?]?", re.IGNORECASE)


_WHEN = r"(?:[ _-]?(?:time|date|at|zeit|datum))?"
START = _titles("starts?|from|begins?|beginn|von|anfang|début|debut|inicio|início|desde|inizio|van|od|начало", _WHEN)
END = _titles("ends?|to|until|stop|finish|ende|bis|fin|fim|hasta|fine|tot|einde|do|конец", _WHEN)
AGENT = _titles(
    "(?:your |full |first |last )?name|surname|agent|person|people|who|employee|volunteer|staff|member|participant|"
    "team|worker|colleague|nurse|doctor|user|respondent|nom|prénom|nombre|nome|naam|namn|imię|имя|mitarbeiter|teilnehmer",
    "s?",
)
LABEL = _titles(
    r"label|cell|slot|segment|row|item|plot|strip|hour|day|night|date|week|month|year|period|shift|time|parcel|"
    "tag|datum|woche|jour|día|dia|fecha|giorno|dag",
    "s?",
)
ROW_NUMBER = _titles(r"|#|id|no\.?|nr\.?|row|index|slot|segment|response id")
DURATION = _titles(
    r"duration|length|hours|hrs|h|minutes|mins|days|dauer|stunden|std\.?|minuten|durée|heures|duración|horas|durata|ore|duur|uren"
)
WEIGHT = _titles("weight|entitlement|share|fte|quota|stake|gewicht|gewichtung|anteil|poids|peso|vikt|waga|вес", "s?")
NOTES = _titles("notes?|comments?|remarks?|description|bemerkung(?:en)?|notiz(?:en)?|kommentar|commentaires?|notas?")
AT_START = re.compile(
    r"\b(?:start|from|begin|left|first|anfang|von|début|inicio)\b|_(?:start|from)\b|\bstart_", re.IGNORECASE
)
AT_END = re.compile(r"\b(?:end|to|right|last|ende|bis|fin)\b|_(?:end|to)\b|\bend_", re.IGNORECASE)
