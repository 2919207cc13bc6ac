import pytest

from widgets.monitor.alert_banner import AlertBanner, Level, Status

LONG_LIE = Status(
    Level.ALARM,
    "NOT GETTING UP",
    "The patient: not up since the fall. Last seen 12 min earlier near Door from the kitchen to "
    "the utility room (camera: Downstairs hallway)\n21 Dec 10:40 · 3 alarms · Not monitoring",
)
FAULT = Status(
    Level.BLIND,
    "Needs attention",
    "Alerts to a carer: "
    + "; ".join(f"address {n}: it cannot be reached, or it refused the message" for n in (1, 2, 3))
    + ". And 2 more.\nThe phone feels no freezing.",
)


def lettering(qtbot, status, width):
    banner = AlertBanner()
    qtbot.addWidget(banner)
    banner.resize(width, banner.height())
    banner.show_status(status)
    return banner.lettering()


@pytest.mark.parametrize("width", [820, 1164, 1720])
@pytest.mark.parametrize("status", [LONG_LIE, FAULT])
def test_the_longest_texts_show_in_full(qtbot, status, width):
    headline, detail = lettering(qtbot, status, width)
    assert headline.fits() and detail.fits()
    assert headline.font.pixelSize() > detail.font.pixelSize()


def test_a_short_alarm_keeps_the_largest_letters(qtbot):
    headline, detail = lettering(qtbot, Status(Level.ALARM, "FALL", "The patient\n10:40"), 1164)
    assert (headline.font.pixelSize(), detail.font.pixelSize()) == (68, 20)
