"""The benchmark text formats: flexible job shops and hybrid flow shops."""

import re
from collections.abc import Iterator

from batchshop.core.errors import InputError, brief, listing
from batchshop.core.numbers import Number, tidy
from batchshop.core.problem.limits import MAX_NUMBER, require_within_limits
from batchshop.core.problem.rules import ROUTES, rules_used
from batchshop.core.problem.shop import Job, Machine, Operation, Problem
from batchshop.instances.notices import notify

Route = list[dict[int, Number]]
_NUMBER = re.compile(r"\+?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?")
_SHORTEST_STEP = 3


class Line:
    """A line of numbers that are taken one by one, each under the name that errors use."""

    def __init__(self, number: int, text: str) -> None:
        self.number = number
        self._words = text.split()[::-1]

    def __len__(self) -> int:
        return len(self._words)

    def error(self, message: str) -> InputError:
        return InputError(f"line {self.number}: {message}")

    def amount(self, what: str) -> Number:
        if not self._words:
            raise self.error(f"the line ends before {what}. Complete it, or copy the file again.")
        word = self._words.pop()
        if len(word) < 10 and word.isdecimal():
            return int(word)
        if not _NUMBER.fullmatch(word) or float(word) > MAX_NUMBER:
            raise self.error(
                f"{what} is {brief(word)}. Give a number from 0 to {MAX_NUMBER:g}, like 7 or 7.5."
            )
        return tidy(float(word))

    def count(self, what: str, least: int = 1) -> int:
        value = self.amount(what)
        if not isinstance(value, int) or value < least:
            raise self.error(f"{what} is {value}. Give a whole number, {least} or more.")
        return value

    def require_end(self, what: str) -> None:
        if self._words:
            raise self.error(f"{len(self)} number(s) follow {what}. Remove them or mend the count.")


def parse_text_shop(text: str, name: str) -> Problem:
    """Read either format. A flow shop has the number of jobs alone on its first line."""
    lines = _lines_of(text)
    header = _next_line(lines, "the header")
    parse = _parse_flow_shop if len(header) == 1 else _parse_job_shop
    machines, jobs = parse(header, lines)
    if (extra := next(lines, None)) is not None:
        raise extra.error(f"the header promises only {len(jobs)} jobs. Mend it or remove the line.")
    return Problem(machines, jobs, name)


def _lines_of(text: str) -> Iterator[Line]:
    for number, line in enumerate(text.split("\n"), 1):
        if content := line.partition("#")[0].strip():
            yield Line(number, content)


def _next_line(lines: Iterator[Line], what: str) -> Line:
    if (line := next(lines, None)) is None:
        raise InputError(f"the file ends before {what}. Copy it again, or mend the header.")
    return line


def _parse_job_shop(header: Line, lines: Iterator[Line]) -> tuple[list[Machine], list[Job]]:
    job_count = header.count("the number of jobs")
    machine_count = header.count("the number of machines")
    if len(header) > 1:
        raise header.error("the header is too long. Give jobs, machines and at most their mean.")
    require_within_limits(machines=machine_count, operations=job_count)
    routes, operation_count, option_count = [], 0, 0
    first_line_with: dict[int, Line] = {}
    for job in range(1, job_count + 1):
        line = _next_line(lines, f"job {job} of {job_count}")
        step_count = line.count("the number of steps")
        require_within_limits(operations=(operation_count := operation_count + step_count))
        routes.append(_parse_route(line, step_count))
        require_within_limits(options=(option_count := option_count + sum(map(len, routes[-1]))))
        for times in routes[-1]:
            for machine in times:
                first_line_with.setdefault(machine, line)
    # Collections differ, and the header does not tell: only a machine 0 does.
    base = 0 if 0 in first_line_with else 1
    if (highest := max(first_line_with)) >= machine_count + base:
        raise first_line_with[highest].error(
            f"there is no machine {highest}: the header gives {machine_count}, counted from "
            f"{base}. Mend the number or the header."
        )
    names = {base + index: f"M{index + 1}" for index in range(machine_count)}
    jobs = [
        Job(f"J{job}", [Operation({names[m]: t for m, t in times.items()}) for times in route])
        for job, route in enumerate(routes, 1)
    ]
    return [Machine(name) for name in names.values()], jobs


def _parse_route(line: Line, step_count: int) -> Route:
    route: Route = []
    for step in range(1, step_count + 1):
        times: dict[int, Number] = {}
        for _ in range(line.count(f"the number of machines of step {step}")):
            machine = line.count(f"a machine of step {step}", least=0)
            if machine in times:
                raise line.error(f"step {step} lists machine {machine} twice. Keep one.")
            times[machine] = line.amount(f"a time of step {step}")
        route.append(times)
    if 0 < len(line) < _SHORTEST_STEP:
        # Published files have these. Too few to be a step, they cannot hide any work.
        stray = " ".join(str(line.amount("a stray number")) for _ in range(len(line)))
        message = f"line {line.number}: ignored the stray {stray!r} after step {step_count}."
        notify(f"{message} Remove it, or complete the step.")
    line.require_end(f"step {step_count}, the job's last")
    return route


def _parse_flow_shop(header: Line, lines: Iterator[Line]) -> tuple[list[Machine], list[Job]]:
    job_count = header.count("the number of jobs")
    line = _next_line(lines, "the number of stages")
    stage_count = line.count("the number of stages")
    if len(line):
        raise line.error(
            "a flow shop has the number of stages alone here, and a job shop has jobs and "
            "machines together on its first line. Mend the header."
        )
    require_within_limits(operations=job_count * stage_count)
    line = _next_line(lines, "the machines per stage")
    widths = [line.count(f"the machine count of stage {s + 1}") for s in range(stage_count)]
    line.require_end(f"stage {stage_count}, the last")
    require_within_limits(machines=sum(widths), options=job_count * sum(widths))
    stages = [[f"S{s}M{m + 1}" for m in range(width)] for s, width in enumerate(widths, 1)]
    jobs = []
    for job in range(1, job_count + 1):
        line = _next_line(lines, f"job {job} of {job_count}")
        operations = [
            Operation(dict.fromkeys(names, line.amount(f"the time at stage {stage}")))
            for stage, names in enumerate(stages, 1)
        ]
        line.require_end(f"stage {stage_count}, the last")
        jobs.append(Job(f"J{job}", operations))
    return [Machine(name) for names in stages for name in names], jobs


def job_shop_to_text(problem: Problem) -> bytes:
    """Write the flexible job shop format, which numbers jobs and machines in their order."""
    bare = Problem(
        [Machine(machine.name) for machine in problem.machines],
        [Job(job.name, [Operation(o.times) for o in job.operations]) for job in problem.jobs],
        problem.name,
    )
    if bare != problem:
        rules = sorted(rules_used(problem).keys() - ROUTES)
        lost = "capacities, dates, objectives or other fields of the problem"
        lost = f"the rules {listing(rules, len(rules))}" if rules else lost
        raise InputError(
            f"this format holds only routes and times, so {lost} would be lost. "
            "Write .json instead."
        )
    number = {machine.name: index for index, machine in enumerate(problem.machines, 1)}
    options = sum(len(operation.times) for job in problem.jobs for operation in job.operations)
    lines = [f"{len(problem.jobs)} {len(number)} {options / problem.operation_count:.3g}"]
    for job in problem.jobs:
        words: list[Number] = [len(job.operations)]
        for operation in job.operations:
            words.append(len(operation.times))
            for name, time in operation.times.items():
                words += number[name], time
        lines.append(" ".join(map(str, words)))
    return "\n".join([*lines, ""]).encode()
