import pytest

from batchshop.core.errors import InputError
from batchshop.instances.json_decoding import parse_document


@pytest.mark.parametrize("name", ["a", "a:b", r"a\u003ab", r"a\u003Ab"])
def test_colons_in_a_name_hide_no_repeated_key(name):
    with pytest.raises(InputError, match="'size' appears twice"):
        parse_document(f'{{"jobs": [{{"name": "{name}", "size": 1, "size": 2}}]}}', "problem")


def test_a_long_whole_number_keeps_its_digits():
    assert parse_document(f'{{"size": {10**30 + 1}}}', "problem") == {"size": 10**30 + 1}
