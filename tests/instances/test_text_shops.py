import pytest

import batchshop
from batchshop import InputError, Notice

ROUTES = [[{"M1": 5, "M3": 0}, {"M2": 2.5}], [{"M3": 7}]]


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8"):
        (path := tmp_path / "shop.fjs").write_bytes(text.encode(encoding))
        return batchshop.read(path)

    return read_text


def routes(problem):
    return [[operation.times for operation in job.operations] for job in problem.jobs]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "2 3 1.33\n2 2 1 5 3 0 1 2 2.5\n1 1 3 7\n",
        "2 3\n2 2 1 5 3 0 1 2 2.5\n1 1 3 7",
        "2 3 1.33\n2 2 0 5 2 0 1 1 2.5\n1 1 2 7\n",
        "2\t3\r\n\r\n 2\t2 0 5 2 0  1 1 2.5 \r\n1 1 2 7.0\r\n\r\n",
        "# a comment\n2 3\n2 2 1 5 3 0 1 2 2.5\n1 1 3 7\n",
    ],
)
def test_reads_every_form_of_job_shop(read, text, encoding):
    assert routes(read(text, encoding)) == ROUTES


def test_mentions_a_stray_number(read):
    with pytest.warns(Notice, match="shop.fjs: line 3: ignored the stray '1' after step 1"):
        assert routes(read("2 3\n2 2 1 5 3 0 1 2 2.5\n1 1 3 7 1\n")) == ROUTES


def test_reads_a_hybrid_flow_shop(read):
    problem = read("2\n2\n2\t1\t\n3\t4\t\n5\t6\t\n")
    assert routes(problem) == [
        [{"S1M1": 3, "S1M2": 3}, {"S2M1": 4}],
        [{"S1M1": 5, "S1M2": 5}, {"S2M1": 6}],
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 2\n1 1 1 5\n", "the file ends before job 2 of 2"),
        ("1 2\n2 1 1 5 1 2\n", "line 2: the line ends before a time of step 2"),
        ("1 2\n1 1 1 5 1 2 4\n", r"line 2: 3 number\(s\) follow step 1"),
        ("1 2\n1 1 1 5\n1 1 1 5\n", "line 3: the header promises only 1 jobs"),
        ("1 2\n1 1 3 5\n", "line 2: there is no machine 3"),
        ("2 2\n1 1 0 5\n1 1 2 5\n", "line 3: there is no machine 2: .* counted from 0"),
        ("1 2\n1 2 1 5 1 6\n", "line 2: step 1 lists machine 1 twice"),
        ("1 2\n1 1 1 -5\n", "line 2: a time of step 1 is '-5'"),
        ("1 2\n1 1 1 inf\n", "line 2: a time of step 1 is 'inf'"),
        ("1 2\n1 0\n", "line 2: the number of machines of step 1 is 0"),
        ("999999999 2\n", "the limit is 250,000"),
        ("1\n2\n1 1\n3\n", "line 4: the line ends before the time at stage 2"),
        ("1\n1\n999999999\n3\n", "the limit is 10,000"),
    ],
)
def test_explains_a_broken_file(read, text, message):
    with pytest.raises(InputError, match=f"shop.fjs: .*{message}"):
        read(text)


def test_writes_a_job_shop_but_never_drops_a_field(read, tmp_path):
    batchshop.write(read("2 3\n2 2 0 5 2 0 1 1 2.5\n1 1 2 7\n"), tmp_path / "again.txt")
    assert routes(batchshop.read(tmp_path / "again.txt")) == ROUTES
    with pytest.raises(InputError, match="would be lost"):
        batchshop.write(batchshop.read("foundry"), tmp_path / "foundry.fjs")
