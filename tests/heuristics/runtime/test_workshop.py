"""Other processes compile, the caller waits only for what it needs, and Ctrl-C does not wait."""

import os
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest

from batchshop.core.processes.child import ChildDied
from batchshop.heuristics.runtime import workshop


@pytest.fixture
def children(monkeypatch):
    """Each name is compiled once its event is set."""
    log = SimpleNamespace(begun=[], gates={})

    class Child:
        def call(self, function, arguments, goes_on):
            log.begun += arguments
            if arguments == ("broken",):
                raise ChildDied
            assert log.gates.get(arguments[0], SimpleNamespace(wait=bool)).wait(30)
            return []

        def close(self):
            pass

    monkeypatch.setattr(workshop, "Child", Child)
    monkeypatch.setattr(workshop, "available_cores", lambda: 2)
    return log


def test_an_idle_core_compiles_ahead_and_nobody_waits_for_that(children):
    gates = children.gates = {name: threading.Event() for name in ("needed", "slow")}
    shop = workshop.Workshop()
    shop.compile(["needed"], ["slow"], lambda _: len(children.begun) == 2 and gates["needed"].set())
    assert sorted(children.begun) == ["needed", "slow"]
    shop.compile(["slow"], [], lambda _: gates["slow"].set())
    assert children.begun.count("slow") == 1


def test_a_process_that_dies_leaves_the_rest_to_go_on(children):
    workshop.Workshop().compile(["broken", "sound", "more"], [], lambda _: None)
    assert sorted(children.begun) == ["broken", "more", "sound"]


def test_an_interruption_ends_the_wait(children):
    def interrupt(done):
        raise KeyboardInterrupt

    children.gates["slow"] = threading.Event()
    with pytest.raises(KeyboardInterrupt):
        workshop.Workshop().compile(["slow"], [], interrupt)
    children.gates["slow"].set()


def test_a_real_kernel_comes_from_another_process(tmp_path):
    code = (
        "from batchshop.hybrid.fluid.kernel import let_machines as own;"
        "from batchshop.heuristics.runtime.compiling import prepare;"
        "own.compile = None; prepare([own]); assert own.compiled"
    )
    environment = os.environ | {"BATCHSHOP_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", code], env=environment, check=True)
    assert [path.name.split("-")[0] for path in tmp_path.rglob("*.kernel")] == ["let_machines"]


@pytest.mark.timeout(900)
def test_after_the_command_nothing_is_compiled(cli):
    assert "kernels are compiled" in cli("compile").stdout
    assert cli("solve", "plant", "--time-limit", 0).stderr == ""
