import io
import warnings
from pathlib import Path

import openpyxl
import pytest

import batchshop


def _workbook(sheets):
    """A sheet is a list of rows, or a text with commas between its cells."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows.split("\n") if isinstance(rows, str) else rows:
            sheet.append([cell or None for cell in row.split(",")] if isinstance(row, str) else row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.fixture
def read(tmp_path):
    """Return the problem in a file, a text, bytes, rows or named sheets, and keep the notices."""

    def read(content, suffix=".csv", **options):
        if isinstance(content, list | dict):
            sheets = content if isinstance(content, dict) else {"Sheet": content}
            content, suffix = _workbook(sheets), ".xlsx"
        path = content if isinstance(content, Path) else tmp_path / f"orders{suffix}"
        if path is not content:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True) as notices:
            warnings.simplefilter("always")
            problem = batchshop.read(path, **options)
        read.notices = "\n".join(str(notice.message) for notice in notices)
        return problem

    return read
