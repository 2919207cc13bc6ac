import pytest
from PySide6.QtCore import Qt

from widgets.controls import number
from widgets.number_entry import HeightBox, typed_number


@pytest.fixture
def enter(qtbot):
    """Types over a box's contents, presses Enter, and returns the box's value."""

    def type_into(box, text):
        qtbot.addWidget(box)
        box.selectAll()
        qtbot.keyClick(box, Qt.Key.Key_Delete)
        qtbot.keyClicks(box, text)
        qtbot.keyClick(box, Qt.Key.Key_Return)
        return box.value()

    return type_into


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.5", 1.5),
        ("1,5", 1.5),
        ("1.5 m", 1.5),
        ("1.5m", 1.5),
        (" 1.5 m ", 1.5),
        ("2.", 2),
        (".5", 0.5),
        ("-3", -3),
        ("+3", 3),
        ("1e2", 100),
        ("12345", 12345),
    ],
)
def test_a_number_is_read_with_either_decimal_mark_and_with_or_without_its_unit(text, value):
    assert typed_number(text, " m") == value


@pytest.mark.parametrize("text", ["", " m", "-", ".", "1.2.3", "1 2", "1.5 s", "nan", "inf"])
def test_other_text_is_no_number(text):
    assert typed_number(text, " m") is None


@pytest.mark.parametrize(
    ("text", "value"), [("0.3", 0.3), (".3", 0.3), ("1.5", 0.8), (".9", 0.8), ("0.01", 0.05)]
)
def test_a_box_holds_a_typed_number_to_its_limits(enter, text, value):
    assert enter(number(0.05, 0.8, 0.05, " m"), text) == value


@pytest.mark.parametrize("text", ["1.72", "1,72", "172"])
def test_a_height_is_typed_in_metres_or_centimetres(enter, text):
    assert enter(HeightBox(), text) == 1.72


def test_centimetres_begin_at_100(qapp):
    assert HeightBox().valueFromText("100") == 1
    assert HeightBox().valueFromText("99") == 99


def test_an_impossible_height_leaves_the_earlier_one(enter):
    box = HeightBox()
    box.setValue(1.6)
    assert enter(box, "17") == 1.6


def test_an_emptied_height_is_not_known(enter):
    box = HeightBox()
    box.setValue(1.6)
    enter(box, "")
    assert box.text() == "Not known"
