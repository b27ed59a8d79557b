import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import batchshop
from batchshop import InputError, Job, Machine, Operation, Problem
from batchshop.core.problem import limits
from batchshop.instances.examples import example_paths
from batchshop.instances.json_files import parse_problem
from tests.support.mixtures import mixture
from tests.support.shops import DATA

TEXT = """{"format": "batchshop-problem/1",
 "machines": [{"name": "Oven", "capacity": 10, "maintenance": {"after": 40, "duration": 5}}],
 "jobs": [{"name": "J1", "size": 4, "operations": [{"times": {"Oven": 25}}]},
          {"name": "J2", "operations": [{"times": {"Oven": 7.5}}]}]}"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"size": 4', '"size": 11', "job 'J1', step 1: it fits no machine: size 11 is over"),
        ("25", "41", "job 'J1', step 1: it fits no machine: time 41 outlasts the maintenance"),
        (
            '{"Oven": 25',
            '{"Ovn": 25',
            "job 'J1', step 1: there is no machine 'Ovn'. Did you mean 'Oven'",
        ),
        ('"J2"', '"J1"', "2 jobs are named 'J1'"),
        ("25", '25, "Oven": 3', "'Oven' appears twice in one object, as 25 and 3"),
        ("25", "-25", "job 'J1', step 1: the time on 'Oven' is -25"),
        ("25", "Infinity", "job 'J1', step 1: the time on 'Oven' is inf"),
        ("25", "NaN", "job 'J1', step 1: the time on 'Oven' is nan"),
        ("25", "null", "job 'J1', step 1, times of 'Oven': found null. Give a number"),
        ("25", '"25"', "job 'J1', step 1, times of 'Oven': found '25'. Give a number without"),
        ("25", "true", "job 'J1', step 1, times of 'Oven': found True"),
        ("25", "9" * 5000, "a number is far too long"),
        (
            '"capacity"',
            '"capcity"',
            "machine 'Oven': unknown field 'capcity'. Did you mean 'capacity'",
        ),
        ('"after": 40, ', "", "machine 'Oven', maintenance: the field 'after' is missing"),
        ('"name": "J2", ', "", "job 2: the field 'name' is missing"),
        ('"name": "J2"', '"name": 2', "job 2, name: found 2. Give text"),
        ('"jobs"', '"Jobs"', "unknown field 'Jobs'. Did you mean 'jobs'"),
        ('{"Oven": 7.5}', "{}", "job 'J2', step 1: times is empty"),
        ("problem/1", "problem/2", "newer than this program's. Upgrade"),
        ("problem/1", "result/1", "this is a result file"),
        ("7.5}}]}]}", "7", "line 4, column 61: .* cut short"),
        ('"size": 4,', '"size": 4', "line 3, column 36: .* Check the commas"),
        (TEXT, " \n", "the file is empty"),
        (TEXT, "[]", "this is no problem file"),
        (TEXT, "[" * 100_000, "nest far too deep"),
    ],
    ids=lambda value: value[:20],
)
def test_names_the_file_the_place_and_the_cure(tmp_path, old, new, message):
    (path := tmp_path / "shop.json").write_text(TEXT.replace(old, new))
    with pytest.raises(InputError, match=f"shop.json: .*{message}"):
        batchshop.read(path)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_reads_any_unicode_form(tmp_path, encoding, newline):
    name = "Öfen 炉 печь فرن 🔥"
    text = TEXT.replace("Oven", name).replace("\n", newline)
    (path := tmp_path / "shop.JSON").write_bytes(text.encode(encoding))
    assert batchshop.read(path).jobs[1].operations[0].times == {name: 7.5}


def test_says_when_it_guesses_a_code_page(tmp_path):
    (path := tmp_path / "shop.json").write_bytes(TEXT.replace("J2", "Jö").encode("cp1252"))
    with pytest.warns(batchshop.Notice, match="code page 1252. If 'Jö' looks wrong"):
        assert batchshop.read(path).jobs[1].name == "Jö"


def test_does_not_take_damaged_utf8_for_a_code_page(tmp_path):
    (path := tmp_path / "shop.json").write_bytes(TEXT.replace("J2", "炉炉").encode() + b"\xe7")
    with pytest.raises(InputError, match=r"is not UTF-8 text. Save the file as UTF-8"):
        batchshop.read(path)


_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=4,
)


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.data())
def test_any_value_in_any_place_is_read_or_explained(data):
    document = holder = json.loads((DATA / "format-1" / "problem.json").read_text("utf-8"))
    while True:
        key = data.draw(
            st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder)))
        )
        if not (
            holder[key] and isinstance(holder[key], dict | list) and data.draw(st.integers(0, 4))
        ):
            break
        holder = holder[key]
    holder[key] = data.draw(_JSON)
    try:
        outcome = parse_problem(json.dumps(document), "fuzz")
    except InputError as error:
        outcome = str(error)
    assert isinstance(outcome, Problem) or "$." not in outcome


@pytest.mark.parametrize("seed", range(20))
def test_problems_and_results_survive_a_round_trip(tmp_path, seed):
    batchshop.write(problem := mixture(seed, 12, deterioration=False), tmp_path / "p.json")
    assert batchshop.read(tmp_path / "p.json") == problem
    (result := batchshop.solve(problem, "makespan,energy", iterations=500)).write(
        tmp_path / "r.json"
    )
    assert batchshop.read_result(tmp_path / "r.json", problem) == result


def test_files_of_format_1_open_whole(tmp_path):
    """These two files use every field, and must never be edited: users keep such files."""
    problem = batchshop.read(DATA / "format-1" / "problem.json")
    result = batchshop.read_result(DATA / "format-1" / "result.json", problem)
    assert batchshop.check(problem, result) == []
    batchshop.write(problem, tmp_path / "problem.json")
    result.write(tmp_path / "result.json")
    for name in ("problem.json", "result.json"):
        saved, written = (
            (folder / name).read_text("utf-8") for folder in (DATA / "format-1", tmp_path)
        )
        assert json.loads(written) == json.loads(saved)


def test_refuses_a_result_with_an_impossible_time(tmp_path):
    text = (
        (DATA / "format-1" / "result.json").read_text("utf-8").replace('"start": 1', '"start": NaN')
    )
    (path := tmp_path / "result.json").write_text(text, "utf-8")
    with pytest.raises(InputError, match="solution 1: a time on 'Saw' is not a finite number"):
        batchshop.read_result(path, batchshop.read("foundry"))


@pytest.mark.parametrize("name", example_paths())
def test_examples_are_read_by_name(name):
    assert batchshop.read(name).name == name


def test_refuses_past_the_limits(tmp_path):
    with (path := tmp_path / "huge.json").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="over the limit of 200 MB"):
        batchshop.read(path)
    job = Job("a", [Operation({"M": 1})] * (limits.MAX_OPERATIONS + 1))
    with pytest.raises(InputError, match="250,001 operations"):
        Problem([Machine("M")], [job])
