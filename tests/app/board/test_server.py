"""The real server, through its routes: who gets in, and what is kept."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import batchshop
from batchshop.board.versions import Versions
from tests.support.boards import Refused, Served
from tests.support.twin_ovens import keep_as_first_version, places
from tests.support.works import HOUR

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    keep_as_first_version(folder := tmp_path_factory.mktemp("board"))
    return folder


@pytest.fixture(scope="module")
def served(folder):
    with Served(folder) as served:
        yield served


def move(hour, machine="Kiln"):
    return {"kind": "move", "step": ["A", 1], "machine": machine, "start": hour * HOUR}


def refusal(request, /, *arguments, **keywords):
    with pytest.raises(Refused) as caught:
        request(*arguments, **keywords)
    return caught.value.status, str(caught.value)


def saved(folder, number):
    own = folder / "batchshop.board" / "versions" / f"{number:04}"
    return batchshop.read_result(own / "result.json", batchshop.read(own / "problem.json"))


@pytest.mark.parametrize("path", ["/", "/api/board", "/board/web/main.js", "/guess/api/board"])
def test_nothing_is_served_without_the_token(served, path):
    assert refusal(served.raw, path) == (
        403,
        "Open the whole address that `batchshop serve` printed.",
    )


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "plant.example"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://plant.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_other_hosts_and_origins_are_refused(served, headers):
    assert refusal(served.raw, "api/stop", b"{}", headers)[0] == 403


def test_the_page_may_run_only_its_own_scripts_and_cannot_be_framed(served):
    assert b'id="gantt"' in served.raw("")
    policy = served.headers["Content-Security-Policy"]
    assert "script-src 'self';" in policy
    assert "frame-ancestors 'none'" in policy


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("board/web/../server.py", 404),
        ("board/web/%2e%2e/server.py", 404),
        ("api/downloads/..", 400),
    ],
)
def test_no_request_names_a_path(served, path, status):
    assert refusal(served.raw, path)[0] == status


def test_bad_requests_say_what_is_wrong(served):
    revision = served.get("board")["revision"]
    assert "missing required field `edit`" in refusal(served.post, "edit", revision=revision)[1]
    assert refusal(served.raw, "api/edit", b"[" * 5000)[0] == 400
    assert "nothing to mend" in refusal(served.post, "mend", revision=revision)[1]
    assert "Version 99 cannot be opened" in refusal(served.change, "restore", version=99)[1]
    files = {"run.exe": b"MZ"}
    assert "are a table" in refusal(served.upload, "confirmations", "file", files, request="{}")[1]


@pytest.mark.parametrize(
    ("path", "kind", "size", "limit"),
    [
        ("edit", "application/json", 2**21, 1),
        ("export", "multipart/form-data; boundary=x", 10**9, 201),
    ],
)
def test_a_body_over_the_limit_is_refused_unread(served, path, kind, size, limit):
    headers = {"Content-Length": str(size), "Content-Type": kind}
    expected = 413, f"This is over the limit of {limit} MB. Split it."
    assert refusal(served.raw, f"api/{path}", b"", headers) == expected


def test_a_second_tab_cannot_overwrite_the_first(served, folder):
    seen = served.change("restore", version=1)["revision"]
    number = served.post("edit", revision=seen, edit=move(6))["version"]["number"]
    status, text = refusal(served.post, "edit", revision=seen, edit=move(7))
    assert (status, "another tab" in text) == (409, True)
    assert served.get("board")["version"]["number"] == number
    assert places(saved(folder, number).best)["A", 1] == ("Kiln", 6)


def test_a_plan_that_breaks_a_rule_does_not_leave_the_board(served):
    served.change("restore", version=1)
    assert served.change("edit", edit=move(9))["version"]["faultCount"] == 1
    assert "Mend the rest" in refusal(served.raw, "api/downloads/plan.xlsx")[1]
    assert "Mend the rest" in refusal(served.change, "why")[1]
    assert served.change("undo")["version"]["faultCount"] == 0


def test_a_second_server_on_the_folder_or_the_port_is_told_so(served, folder):
    port = re.search(r":(\d+)/", served.address)[1]
    for more, text in (
        (["--port", port], "Give another --port"),
        (["--port", "0"], "another board is open"),
    ):
        command = [sys.executable, "-m", "batchshop", "serve", "--no-browser", *more]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60)
        assert (done.returncode, text in done.stderr) == (2, True)


def test_it_listens_on_loopback_alone():
    from batchshop.board.server import _listening

    with _listening(0) as listener:
        assert (listener.family, listener.getsockname()[0]) == (socket.AF_INET, "127.0.0.1")


def test_a_killed_server_loses_no_edit_and_no_way_back(tmp_path):
    keep_as_first_version(tmp_path)
    with Served(tmp_path) as first:
        for hour in (6, 9, 7):
            first.change("edit", edit=move(hour))
        first.change("undo")
        first.end(signal.SIGKILL)
    with Served(tmp_path) as second:
        state = second.get("board")
        assert (state["version"]["number"], state["canRedo"]) == (3, True)
        assert "before the previous batch ends" in state["version"]["faults"][0]["text"]
        assert second.change("mend")["version"]["number"] == 5
        assert [second.change("undo")["version"]["number"] for _ in range(3)] == [3, 2, 1]
    mended = saved(tmp_path, 5)
    assert places(mended.best)["A", 1] == ("Kiln", 9)
    assert batchshop.check(mended.problem, mended) == []


def test_a_running_search_shows_its_plans_and_outlasts_sigterm(tmp_path):
    with Served(tmp_path, "plant") as served:
        served.post("replan", revision=0, seconds=600)
        served.settled(lambda state: state["search"]["plans"])
        assert len(served.get("plan/so-far")["page"]["jobs"]) > 100
        assert refusal(served.post, "replan", revision=0) == (
            409,
            "A search is running. Wait for it, or stop it.",
        )
        assert served.end(signal.SIGTERM) == ""
    result = Versions(tmp_path / "plant.board").result(1)
    assert batchshop.check(result.problem, result) == []


def test_a_version_is_whole_or_absent(tmp_path, monkeypatch):
    keep_as_first_version(tmp_path)
    versions = Versions(tmp_path / "batchshop.board")

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(batchshop.InputError, match=r"cannot be kept \(No space left"):
        versions.add(versions.version(1), versions.result(1), {}, 1)
    assert [own.name for own in versions.path_of(1).parent.iterdir()] == ["0001"]
    assert versions.current == 1


def test_the_first_format_of_a_version_opens(tmp_path):
    keep_as_first_version(tmp_path)
    versions = Versions(tmp_path / "batchshop.board")
    fields = {
        "format": "batchshop-version/1",
        **{"title": "Moved", "export": 1, "objective": "makespan", "bounds": {"makespan": 3}},
        "amendments": [["down Oven for 8 h", "2027-01-04 06:00"]],
        **{"valid": 1, "held": [["A", 1, "order"]], "before": 1},
        "saved_at": "2027-01-04T07:00:00+01:00",
    }
    (versions.path_of(1) / "version.json").write_text(json.dumps(fields))
    version = versions.version(1)
    assert (version.amendments[0].now, list(version.held)) == (
        "2027-01-04 06:00",
        [("A", 1, "order")],
    )


def test_every_route_is_in_the_manual():
    from batchshop.board.intake.routes import routes
    from batchshop.board.routes import Routes

    class Anything:
        def __getattr__(self, name):
            return None

    every = [*Routes(Anything(), Anything(), bool).all(), *routes(Anything())]
    own = {
        f"{method} {route.path.replace(':int', '')}"
        for route in every
        for method in route.methods - {"HEAD"}
    }
    manual = (ROOT / "docs" / "board-routes.md").read_text("utf-8")
    assert own == set(re.findall(r"^\| `((?:GET|POST) /api/[^`?]*)", manual, re.MULTILINE))
