import pytest

from core.storage.spreadsheet import as_text, from_text


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@sum", " =1", "'=1"])
def test_what_looks_like_a_formula_is_escaped_and_comes_back(text):
    assert as_text(text) == "'" + text
    assert from_text(as_text(text)) == text


@pytest.mark.parametrize("text", ["", "a=1", "'quoted'"])
def test_other_text_is_left_alone(text):
    assert as_text(text) == text
    assert from_text(text) == text
