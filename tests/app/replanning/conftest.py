import pytest

from tests.support.floors import Desk


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
