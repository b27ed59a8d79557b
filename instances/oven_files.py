"""MiniZinc data files of the Oven Scheduling Problem (Lackner, Mrkvicka, Musliu et al.)."""

import re

from batchshop.core.errors import InputError, brief
from batchshop.core.problem.limits import require_within_limits
from batchshop.core.problem.shop import Job, Machine, Operation, Problem, Setup

_SET = re.compile(r"\{([^{}]*)\}|(?<!\d)(\d+)\s*\.\.\s*(\d+)")
_WEIGHTS = {
    "busy_time": "mult_factor_total_runtime",
    "tardy_jobs": "mult_factor_finished_toolate",
    "setup_cost": "mult_factor_total_setupcosts",
}


def _blanked(comment: re.Match[str]) -> str:
    if comment[1] == "":
        line = comment.string.count("\n", 0, comment.start()) + 1
        raise InputError(f"line {line}: the comment never ends. Close it with */.")
    return "\n" * comment[0].count("\n")


class _Data:
    """The file's assignments. Each is read when it is needed, and errors name its line."""

    def __init__(self, text: str) -> None:
        text = re.sub(r"%.*|/\*[\s\S]*?(\*/|\Z)", _blanked, text)
        self._values: dict[str, tuple[int, str]] = {}
        line = 1
        for statement in text.split(";"):
            name, equals, value = statement.partition("=")
            own_line = line + name.rstrip().count("\n")
            line += statement.count("\n")
            if statement.strip() and not (equals and name.strip().isidentifier()):
                raise InputError(
                    f"line {own_line}: {brief(name.strip())} is no assignment. Write name = value;"
                )
            if equals and name.strip() in self._values:
                raise InputError(f"line {own_line}: {name.strip()} is given twice. Keep one.")
            self._values[name.strip()] = own_line, value

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def error(self, name: str, message: str) -> InputError:
        return InputError(f"line {self._values[name][0]}: {name} {message}")

    def _text(self, name: str) -> str:
        if name not in self:
            raise InputError(
                f"{name} is missing. Add it; if the file was cut short, copy it again."
            )
        text = self._values[name][1].strip()
        if text.count("[") != text.count("]") or text.count("{") != text.count("}"):
            raise self.error(name, "lacks a bracket. If the file was cut short, copy it again.")
        return text[text.index("[") + 1 : text.rindex("]")] if "[" in text else text

    def _whole_numbers(self, name: str, text: str, most: int) -> list[int]:
        words = re.findall(r"[^\s,|]+", text)
        for word in words:
            if not word.isascii() or not word.isdecimal() or len(word) > 13 or int(word) > most:
                raise self.error(
                    name, f"holds {brief(word)}. Give a whole number from 0 to {most:,}."
                )
        return list(map(int, words))

    def numbers(self, name: str, *counts: int, most: int = 10**12) -> list[int]:
        numbers = self._whole_numbers(name, self._text(name), most)
        if len(numbers) not in counts:
            raise self.error(name, f"has {len(numbers)} numbers. Give {counts[0]}.")
        return numbers

    def number(self, name: str) -> int:
        return self.numbers(name, 1)[0]

    def sets(self, name: str, count: int, most: int) -> list[list[int]]:
        sets, total = [], 0
        for members, low, high in _SET.findall(self._text(name)):
            numbers = self._whole_numbers(name, f"{members} {low} {high}", most)
            sets.append(list(range(numbers[0], numbers[1] + 1)) if low else sorted(numbers))
            require_within_limits(options=(total := total + len(sets[-1])))
        if len(sets) != count:
            raise self.error(name, f"has {len(sets)} sets. Give {count}.")
        return sets


def parse_oven_problem(text: str, name: str) -> Problem:
    data = _Data(text)
    count, machine_count, families = data.number("n"), data.number("m"), data.number("a")
    require_within_limits(machines=machine_count, operations=count)
    if (field := "mult_factor_total_setuptimes") in data and data.number(field):
        raise data.error(field, "is not 0, and batchshop has no such measure. Set it to 0.")
    columns = "min_time", "max_time", "size", "earliest_start", "latest_end"
    rows = zip(
        data.sets("eligible_machine", count, machine_count),
        data.numbers("attribute", count, most=families),
        zip(*(data.numbers(column, count) for column in columns), strict=True),
        strict=True,
    )
    jobs = [
        Job(
            f"J{job}",
            [Operation({f"M{machine}": time for machine in eligible}, max_time=max_time)],
            size=size,
            release=release,
            due=due,
            family=f"A{family}",
        )
        for job, (eligible, family, (time, max_time, size, release, due)) in enumerate(rows, 1)
    ]
    objective = "+".join(f"{data.number(field)}*{measure}" for measure, field in _WEIGHTS.items())
    return Problem(_machines(data, machine_count, families), jobs, name, [objective])


def _machines(data: _Data, count: int, families: int) -> list[Machine]:
    # The published tables end in a row of padding.
    times, costs = (
        data.numbers(table, families * (families + 1), families**2)
        for table in ("setup_times", "setup_costs")
    )
    setups = [
        Setup(f"A{pair // families + 1}", f"A{pair % families + 1}", times[pair], costs[pair])
        for pair in range(families**2)
    ]
    shifts = data.number("s")
    opens, closes = (data.numbers(table, count * shifts) for table in ("m_a_s", "m_a_e"))
    windows = list(zip(opens, closes, strict=True))
    least = data.numbers("min_cap", count) if "min_cap" in data else [0] * count
    rows = zip(
        data.numbers("max_cap", count), data.numbers("initState", count, most=families), strict=True
    )
    return [
        Machine(
            f"M{m + 1}",
            capacity,
            available=[w for w in windows[m * shifts : (m + 1) * shifts] if w[0] != w[1]],
            setups=setups,
            initial_family=f"A{family}",
            min_load=least[m],
        )
        for m, (capacity, family) in enumerate(rows)
    ]
