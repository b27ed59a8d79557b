"""No signal, and no dead stream, costs a plan that has been found."""

import os
import pty
import signal

import pytest

from tests.support.mishaps import COMMAND, LONG_SOLVE, SHORT_SOLVE, holds_a_valid_plan, run

OUTPUTS = ["-o", "plan.json", "-o", "plan.csv"]
SOLVE = "batchshop.solve(batchshop.read('foundry'), method='search', time_limit=9999, then='none')"


def has_both(folder):
    names = {path.name for path in folder.iterdir()}
    return names == {"plan.json", "plan.csv"} and all(map(holds_a_valid_plan, folder.iterdir()))


def test_sigterm_to_every_process_writes_the_best_so_far(tmp_path):
    code = "after('batchshop.core.processes.child:_send', send('SIGTERM', 'SIGTERM'))"
    done = run(tmp_path, code + COMMAND, *LONG_SOLVE, *OUTPUTS)
    assert (done.returncode, "Stopped early" in done.stderr) == (0, True)
    assert has_both(tmp_path)


def test_a_closed_terminal_leaves_the_best_so_far(tmp_path):
    code = """
import pty
screen, terminal = pty.openpty()
os.dup2(terminal, 1), os.dup2(terminal, 2)
after(FOUND, lambda: (os.close(screen), send('SIGHUP', 'SIGHUP')()))
"""
    assert run(tmp_path, code + COMMAND, *LONG_SOLVE, *OUTPUTS).returncode == 0
    assert has_both(tmp_path)


def test_signals_wait_while_files_are_written(tmp_path):
    code = "before('os:fsync', send('SIGINT', 'SIGINT', 'SIGTERM', 'SIGHUP'))"
    assert run(tmp_path, code + COMMAND, *SHORT_SOLVE, *OUTPUTS).returncode == 0
    assert has_both(tmp_path)


@pytest.mark.parametrize("dead", [os.pipe, pty.openpty])
def test_streams_that_nobody_reads_cost_nothing(tmp_path, dead):
    reader, writer = dead()
    os.close(reader)
    arguments = [*SHORT_SOLVE, *OUTPUTS, "--pick", "2"]  # which gives a notice
    done = run(tmp_path, COMMAND, *arguments, stdout=writer, stderr=writer)
    os.close(writer)
    assert (done.returncode, has_both(tmp_path)) == (0, True)


def test_a_full_standard_output_is_an_error(tmp_path):
    with open("/dev/full", "w") as full:  # noqa: PTH123
        done = run(tmp_path, COMMAND, "methods", stdout=full)
    assert (done.returncode, "standard output cannot be written" in done.stderr) == (2, True)


def test_a_signal_before_any_plan_spares_the_earlier_file(tmp_path):
    (tmp_path / "plan.json").write_text("yesterday's")
    code = "before('batchshop.models.solving.exact:messages_from', send('SIGTERM'))"
    done = run(tmp_path, code + COMMAND, *LONG_SOLVE, "--method", "mip", *OUTPUTS)
    assert done.returncode == 128 + signal.SIGTERM
    assert (tmp_path / "plan.json").read_text() == "yesterday's"


def test_ctrl_c_under_asyncio_returns_the_best_so_far(tmp_path):
    code = f"""
after(FOUND, send('SIGINT'))
async def main():
    return {SOLVE}
asyncio.run(main()).write('plan.json')
"""
    assert run(tmp_path, code).returncode == 0
    assert holds_a_valid_plan(tmp_path / "plan.json")


@pytest.mark.parametrize(
    ("name", "afterwards"),
    [("SIGTERM", SOLVE), ("SIGHUP", "signal.pause()")],
    ids=["solve", "wait"],
)
def test_a_program_saves_its_plan_and_still_ends(tmp_path, name, afterwards):
    code = f"""
import batchshop.running.signals
after(FOUND, send({name!r}))
batchshop.running.signals._GRACE_SECONDS = {1 if "pause" in afterwards else 9999}
{SOLVE}.write('plan.json')
{afterwards}
"""
    done = run(tmp_path, code)
    assert (done.returncode, f"{name} stopped" in done.stderr) == (-getattr(signal, name), True)
    assert holds_a_valid_plan(tmp_path / "plan.json")


def test_a_programs_own_handlers_are_called_and_kept(tmp_path):
    code = f"""
def own(number, frame):
    print(number)
signal.signal(signal.SIGTERM, own), signal.signal(signal.SIGHUP, signal.SIG_IGN)
after(FOUND, send('SIGHUP', 'SIGTERM'))
assert {SOLVE}.best
assert signal.getsignal(signal.SIGTERM) is own and signal.getsignal(signal.SIGHUP) is signal.SIG_IGN
"""
    done = run(tmp_path, code)
    assert (done.returncode, done.stdout, done.stderr) == (0, f"{signal.SIGTERM:d}\n", "")
