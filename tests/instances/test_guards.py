"""Reading in threads, and input past the limits."""

import json
import warnings
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pandas as pd
import pytest

import batchshop
from batchshop.core.errors import InputError
from batchshop.core.problem import limits
from batchshop.instances import formats, json_files
from batchshop.instances.tables.cells import grids, workbooks

HEADER = ["job", "step", "machine", "time"]


def test_each_thread_keeps_its_notices(tmp_path, monkeypatch):
    paths = [tmp_path / f"shop{k}.fjs" for k in range(4)]
    for k, path in enumerate(paths):
        path.write_text(f"1 1\n1 1 1 5 {k}\n")
    all_reading, read_bytes = Barrier(len(paths)), formats.read_bytes
    monkeypatch.setattr(formats, "read_bytes", lambda p: (all_reading.wait(), read_bytes(p))[1])
    with warnings.catch_warnings(record=True) as caught, ThreadPoolExecutor(len(paths)) as pool:
        warnings.simplefilter("default")
        list(pool.map(batchshop.read, paths))
    assert sorted(str(notice.message).partition(" after")[0] for notice in caught) == [
        f"{path}: line 2: ignored the stray '{k}'" for k, path in enumerate(paths)
    ]


@pytest.mark.parametrize("suffix", [".csv", ".txt", ".xlsx", "frame"])
def test_a_long_list_is_refused_before_its_end(suffix, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_OPERATIONS", 100)
    table = grids.Table("Orders", HEADER, [[f"J{k}", 1, "M", 1] for k in range(5200)])
    path = tmp_path / f"orders{suffix}"
    path.write_bytes(workbooks.to_workbook([table]) if suffix == ".xlsx" else grids.to_csv(table))
    frame = pd.DataFrame(table.rows, columns=HEADER)
    with pytest.raises(InputError, match="has 5,000 operations or more"):
        batchshop.from_frames(frame) if suffix == "frame" else batchshop.read(path)


@pytest.mark.parametrize(
    ("fault", "document"),
    [
        ("operations", {"jobs": [{"operations": [{"times": {"M": 1}}] * 250_001}]}),
        ("machines", {"machines": [{"name": "M"}] * 100_000}),
    ],
)
def test_a_long_document_is_refused_unparsed(fault, document, monkeypatch):
    monkeypatch.setattr(json_files, "parse_document", None)
    with pytest.raises(InputError, match=f"{fault} or more"):
        json_files.parse_problem(json.dumps(document, separators=(",", " : ")), "")


def test_a_job_shop_is_refused_at_the_line_that_passes_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_OPTIONS", 3)
    (path := tmp_path / "shop.fjs").write_text("3 2\n1 2 1 5 2 5\n1 2 1 5 2 5\nnever read\n")
    with pytest.raises(InputError, match="4 pairs"):
        batchshop.read(path)
