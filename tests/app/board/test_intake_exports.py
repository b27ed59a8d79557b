"""What is kept of an upload, and what is refused."""

import pytest

import batchshop
from batchshop.board.intake import admission
from batchshop.board.intake.exports import Exports
from batchshop.board.intake.file_names import cleaned
from batchshop.core.errors import InputError
from batchshop.instances.examples import example_paths
from batchshop.instances.tables.writing.template import export_csvs

ORDERS = b"job,machine,time\nA,Oven,5\nB,Oven,7\n"
PROFILE = b'# ours\n[settings]\n"date order" = "day first"\n'


@pytest.fixture
def exports(tmp_path):
    return Exports(tmp_path / "exports", tmp_path / "plant.toml")


def test_each_upload_is_kept_under_its_number(exports):
    assert exports.latest is None
    assert exports.add([("C:\\Users\\me\\Week 9.csv", ORDERS)]) == 1
    assert exports.add([*export_csvs().items(), (".DS_Store", b"\0")]) == 2
    assert exports.path_of(1) == exports.folder / "0001" / "Week 9.csv"
    assert batchshop.read(exports.path_of(1)).name == "Week 9"
    assert {path.name for path in exports.path_of(2).iterdir()} == export_csvs().keys()
    assert sorted(path.name for path in exports.folder.iterdir()) == ["0001", "0002"]
    assert Exports(exports.folder, exports.profile).latest == 2


@pytest.mark.parametrize(
    ("name", "safe"),
    [
        ("../../orders.csv", "orders.csv"),
        ("..\\..\\orders.csv", "orders.csv"),
        ("NUL.csv", "NUL_.csv"),
        ("com1.old.csv", "com1_.old.csv"),
        ("a:b\0.csv. ", "a b.csv"),
        (".hidden.csv", "hidden.csv"),
        ("..", "export"),
        ("Auftra\u0308ge.CSV", "Aufträge.CSV"),
        ("ä" * 300 + ".xlsx", "ä" * 60 + ".xlsx"),
    ],
)
def test_a_name_is_cleaned(name, safe):
    assert cleaned(name) == safe


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ([], "no file was given"),
        ([("photo.png", b"x")], "photo.png: this kind of file is no export"),
        ([("all.zip", b"x")], "Unpack it"),
        ([("a.xlsx", b"PK\3\4 cut")], "a.xlsx: this is no readable workbook"),
        ([("a.csv", b"")], "a.csv: the file is empty"),
        ([("a.csv", b"Dear all,\nsee below\n")], "a.csv: there is no table"),
        ([("a.json", b"{}")], "^a.json: "),
        ([("a.csv", b"machine,batch,activity,start\nM,1,run,0\n")], "this is a plan"),
        ([("a.csv", ORDERS), ("x/A.csv", ORDERS)], "two of the files have this name"),
        ([("a.csv", ORDERS), ("b.json", b"{}")], "not one export"),
        ([("a.csv", ORDERS), ("p.toml", b"[project]")], "p.toml: there is no part"),
        ([("a.csv", b""), ("p.toml", PROFILE)], "the file is empty"),
        ([("p.toml", b'[sheets]\nA = "odrers"')], "Did you mean 'orders'"),
        ([(f"{k}.csv", ORDERS) for k in range(101)], "the limit is 100"),
    ],
)
def test_what_is_no_export_is_not_kept(exports, tmp_path, files, message):
    with pytest.raises(InputError, match=message) as caught:
        exports.add(files)
    assert str(tmp_path) not in str(caught.value)
    assert [path for path in tmp_path.rglob("*") if path != exports.folder] == []


def test_the_files_together_have_the_readers_limit(exports, monkeypatch):
    monkeypatch.setattr(admission, "MAX_FILE_BYTES", len(ORDERS))
    with pytest.raises(InputError, match="over the limit"):
        exports.add([("a.csv", ORDERS), ("b.csv", ORDERS)])


def test_a_replaced_profile_is_kept(exports):
    assert exports.add([("p.toml", PROFILE)]) == 0
    assert exports.add([("a.csv", ORDERS), ("q.toml", b"[sheets]\n")]) == 1
    assert exports.profile.read_bytes() == b"[sheets]\n"
    assert [path.read_bytes() for path in exports.folder.rglob("*.toml")] == [PROFILE]


def test_only_tables_are_read_with_the_profile(exports):
    exports.add([("a.txt", ORDERS), ("p.toml", PROFILE)])
    exports.add([("b.json", example_paths()["foundry"].read_bytes())])
    exports.add([("c.txt", b"1 1\n1 1 1 5\n")])
    assert [exports.profile_for(number) for number in (1, 2, 3)] == [exports.profile, None, None]


@pytest.mark.filterwarnings("ignore::batchshop.core.errors.Notice")
def test_the_same_export_is_taken_once(exports, tmp_path):
    (folder := tmp_path / "week").mkdir()
    for name, content in {**export_csvs(), "notes.docx": b"x"}.items():
        (folder / name).write_bytes(content)
    assert [exports.take(folder), exports.take(folder)] == [1, 1]
    assert batchshop.read(exports.path_of(1)) == batchshop.read(folder)
    (folder / "orders.csv").write_bytes(ORDERS)
    assert exports.take(folder) == 2


def test_what_a_killed_server_left_is_no_export(exports):
    (half := exports.folder / ".unfinished-x" / "export").mkdir(parents=True)
    assert exports.latest is None
    assert exports.add([("a.csv", ORDERS)]) == 1
    assert not half.exists()
