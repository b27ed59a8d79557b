"""The settings: a problem's own fields, and how its sheets are to be read."""

from batchshop.core.problem.fields import fields_of
from batchshop.core.problem.shop import Problem
from batchshop.instances.tables.vocabulary.layouts import Column
from batchshop.instances.tables.vocabulary.units import squeezed

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day first", "month first", "year first"
LANGUAGES = ("English", "German", "French", "Spanish", "Italian", "Dutch", "Portuguese")
NUMBERINGS = ("Monday is 1", "Monday is 0", "Sunday is 1", "Sunday is 0")


def _choice(help: str, *choices: str) -> Column:
    return Column("choice", help=help, choices=choices)


PROBLEM_SETTINGS = {
    field.key: Column(field.unit, field.titles, field.help, field.choices)
    for field in fields_of(Problem)
    if field.unit == "objectives" or (field.shape == "one" and not field.record)
}
READING_SETTINGS = {
    "peak_power": Column(
        "power",
        "peak peak_limit power_limit max_power peak_power_limit",
        "The most that the running machines may draw together.",
    ),
    "join_windows": Column("flag", help="Dated windows that touch count as one."),
    "plan_until": Column("date", "horizon", "How far shifts and prices repeat. Empty: far enough."),
    "date_order": _choice("Of dates such as 03/04/27.", DAY_FIRST, MONTH_FIRST, YEAR_FIRST),
    "decimal_mark": _choice("Of numbers such as 1,200.", "point", "comma"),
    "weekdays": _choice("How days of the week are written.", *LANGUAGES, *NUMBERINGS),
    "clock_times": _choice("What a duration such as 1:30 is.", "h:mm", "m:ss"),
    "shift_numbers": _choice("What 6.30 is in a shift.", "clock", "hours", "offsets"),
    "due_at": Column("duration", help="The time of day at which a date without one is due."),
    "dated_shifts": _choice("What they do to that day's weekly ones.", "add", "replace"),
    "priority": _choice("Which number or letter is the most urgent.", "lowest", "highest"),
    "routing": _choice("Which of a part's several holds.", "first", "last"),
    "lots": _choice("How orders are split.", "best", "fewest"),
}
ALL_SETTINGS = PROBLEM_SETTINGS | READING_SETTINGS
_BY_TITLE = {
    squeezed(title).rstrip("s"): name
    for name, column in ALL_SETTINGS.items()
    for title in (name, *column.titles.split())
}


def setting_named(stem: str) -> str | None:
    return _BY_TITLE.get(stem.rstrip("s"))
