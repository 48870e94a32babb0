"""What to read from a log, and how to settle what the file leaves open."""

from collections.abc import Mapping
from typing import NamedTuple, Self

from gaver.errors import ArgumentError, suggestion

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400, "weeks": 604800}
SECONDS |= {"months": 730 * SECONDS["hours"], "years": 8760 * SECONDS["hours"]}

_SPELLINGS = {
    "seconds": "s sec secs sek sekunden",
    "minutes": "min mins mn minuten minutos",
    "hours": "h hr hrs hou std stunden heures horas timer uur",
    "days": "d dy tag tage jours días dias",
    "weeks": "w wk wks wee wochen",
    "months": "mo mos mon mth mths monate mois meses",
    "years": "y yr yrs yea a jahr jahre ans años",
}
UNITS = {
    word: name for name, words in _SPELLINGS.items() for word in (name, name[:-1], *words.split())
}
"""The name of the unit of time that each word stands for."""

_CHOICES = {"unit": SECONDS, "date_order": ("dmy", "mdy", "ymd"), "decimal": ("point", "comma")}
_SYNONYMS = {".": "point", ",": "comma", **UNITS}


class Options(NamedTuple):
    """The options of `gaver fit`, where `start` is --from and `end` is --to. "" is not given."""

    time: str = ""
    ended: str = ""
    start: str = ""
    end: str = ""
    lives: str = ""
    by: str = ""
    unit: str = ""
    until: str = ""
    family: str | None = None
    date_order: str = ""
    decimal: str = ""
    timezone: str = ""
    encoding: str = ""
    sheet: str = ""
    entry: str = ""
    count: str = ""  # type: ignore[assignment]
    after: str = ""
    censored: str = ""
    ended_values: str = ""

    @classmethod
    def of(cls, given: Mapping[str, object], by: str = "") -> Self:
        """The options of these names, checked against each other."""
        texts = {}
        for name, value in given.items():
            if (key := name.replace("-", "_")) not in LOG_OPTIONS:
                raise ArgumentError(
                    f"A log has no option {name!r}. {suggestion(name, LOG_OPTIONS)}"
                )
            if isinstance(value, list | tuple):
                value = ",".join(map(str, value))
            if value is not None:
                texts[{"from": "start", "to": "end"}.get(key, key)] = str(value)
        for key in _CHOICES.keys() & texts:
            texts[key] = word = _SYNONYMS.get(texts[key].lower(), texts[key].lower())
            if word not in _CHOICES[key]:
                advice = suggestion(word, _CHOICES[key])
                raise ArgumentError(f"--{key.replace('_', '-')} cannot be {word!r}. {advice}")
        options = cls(by=by, **texts)
        options._check()
        return options

    def _check(self) -> None:
        if self.time and (self.start or self.end or self.lives or self.until):
            raise ArgumentError(
                "--time reads durations, and --from, --to, --until and --lives are for dates. "
                "Give one kind or the other."
            )
        if not self.time and not (self.start and self.end):
            raise ArgumentError(
                "Say where the times are: --time COLUMN, or --from COLUMN and --to COLUMN."
            )
        if self.after and not self.time:
            raise ArgumentError("--after goes with --time, the age at which the end was found.")
        if self.ended and self.censored:
            raise ArgumentError("--ended and --censored both name the status. Give one of them.")
        if self.ended_values and not self.ended:
            raise ArgumentError("--ended-values lists values of a column. Name it with --ended.")
        for name in "ended", "censored", "entry", "count":
            if self.lives and getattr(self, name):
                raise ArgumentError(f"--lives reads one repair a row. Leave out --{name}.")
        if self.lives and not self.until:
            raise ArgumentError(
                "Each asset's last life was still running when the log was closed. "
                "Say when that was, with --until DATE."
            )


LOG_OPTIONS = tuple(
    {"start": "from", "end": "to"}.get(name, name) for name in Options._fields if name != "by"
)
"""The names of the options that describe one fit."""
