"""Finds how an export writes its dates, and writes others alike."""

from contextlib import suppress
from datetime import UTC, datetime
from itertools import product

from batchshop.core.dates import Dating
from batchshop.instances.tables.columns.book import Book
from batchshop.instances.tables.columns.rows import filled

_OFFSET = "%:z"  # as in +01:00, which strftime knows only from Python 3.12 on
_DAYS = [
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d"),
    *(
        mark.join([*order, year])
        for year in ("%Y", "%y")
        for order in (("%d", "%m"), ("%m", "%d"))
        for mark in "./-"
    ),
    *(mark.join(["%d", "%b", year]) for year in ("%Y", "%y") for mark in "- "),
    *(mark.join(["%y", "%m", "%d"]) for mark in "/.-"),
    "%b %d, %Y",
]
_CLOCKS = ("%H:%M", "%H:%M:%S", "%I:%M %p", "%I:%M:%S %p")
_TIMES = [*map("".join, product(" T", _CLOCKS, ("", "Z", _OFFSET))), ""]
_MOST_SAMPLES = 40


def date_format_of(book: Book) -> str | None:
    """None if the orders' dates are a workbook's own, or in no usual form."""
    cells = (cell for cell in filled(book.rows, "moment") if cell.row.sheet is book.sheets[0])
    samples: dict[str, datetime] = {}
    for row, column, date in cells:
        if isinstance(text := row.cell(column), str) and isinstance(date, datetime):
            samples[text] = date
        if len(samples) == _MOST_SAMPLES:
            break
    # Where the dates themselves leave it open, the file's order of day and month decides.
    days = sorted(
        _DAYS, key=lambda day: day.startswith("%d") and book.notation.is_day_first is False
    )
    counts = {
        day + time: sum(_reads_as(text, day + time, date) for text, date in samples.items())
        for time, day in product(_TIMES, days)
        if samples
    }
    best = max(counts, key=lambda form: (counts[form] > 0, ":" in form, counts[form]), default="")
    if not counts.get(best):
        return None
    return best if ":" in best else f"{best} %H:%M"


def _reads_as(text: str, form: str, date: datetime) -> bool:
    with suppress(ValueError):
        read = datetime.strptime(text, form.replace(_OFFSET, "%z"))
        return read.replace(tzinfo=None) == date.replace(tzinfo=None)
    return False


def written(time: float, calendar: Dating, form: str | None) -> datetime | str:
    """Without a format, a date on the plant's clock."""
    date = calendar.date_of(time)
    if form is None:
        return date
    date = date.replace(tzinfo=calendar.zone or calendar.zero.tzinfo)
    if form.endswith("Z") and not form.endswith("%Z") and date.tzinfo:
        date = date.astimezone(UTC)
    offset = date.strftime("%z")
    return date.strftime(form.replace(_OFFSET, offset and f"{offset[:3]}:{offset[3:5]}"))
