from core.monitoring.alerts import FAULT_TITLES
from resources import manual_page


def test_the_manual_lists_every_kind_of_fault():
    text = manual_page("monitoring").read_text("utf-8")
    assert [kind for kind in FAULT_TITLES if f"\n| `{kind}` |" not in text] == []
