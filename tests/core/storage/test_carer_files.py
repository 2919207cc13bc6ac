import json
import re
import traceback

import pytest

from core.errors import InputError
from core.network.carer_settings import CarerSettings
from core.storage.carer_files import Sent, load_carer_settings, load_sent, save_carer_settings
from resources import manual_page
from tests.receivers import SECRET

ADDRESS = f"json://127.0.0.1/{SECRET}"


def test_it_is_off_until_saved_and_then_only_its_owner_can_read_it(tmp_path):
    assert not load_carer_settings(tmp_path).enabled
    settings = CarerSettings(True, (ADDRESS,), 0, 1440, 23, f"http://127.0.0.1/{SECRET}")
    save_carer_settings(tmp_path, settings)
    assert load_carer_settings(tmp_path) == settings and SECRET not in repr(settings)
    assert (tmp_path / "alerts.json").stat().st_mode & 0o077 == 0


def test_the_manuals_example_loads_and_shows_the_defaults(tmp_path):
    example = re.search("```json(.*?)```", manual_page("alerts").read_text("utf-8"), re.DOTALL)
    (tmp_path / "alerts.json").write_text(example[1])
    settings = load_carer_settings(tmp_path)
    assert settings == CarerSettings(True, settings.addresses)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "damaged"),
        (f'{{"addresses": ["{ADDRESS}"', "damaged"),
        ({"addresses": ADDRESS}, "“addresses” is not valid"),
        ({ADDRESS: True}, "key that is not known"),
        ({"enabled": True}, "no address"),
        ({"addresses": [ADDRESS] * 11}, "at most 10"),
        ({"repeat_min": -1}, "from 0 to 1440"),
        ({"fault_after_min": 1441}, "from 0 to 1440"),
        ({"summary_hour": 24}, "from 0 to 23"),
        ({"heartbeat": f"file:///{SECRET}"}, "web address"),
        ({"heartbeat": f"http://127.0.0.1:{SECRET}"}, "web address"),
    ],
)
def test_a_damaged_file_is_explained_without_being_quoted(tmp_path, content, words):
    text = content if isinstance(content, str) else json.dumps(content)
    (tmp_path / "alerts.json").write_text(text)
    with pytest.raises(InputError, match=words) as caught:
        load_carer_settings(tmp_path)
    assert SECRET not in "".join(traceback.format_exception(caught.value))


def test_a_damaged_note_of_what_was_sent_counts_as_empty(tmp_path):
    (tmp_path / "alerts-sent.json").write_text("[")
    assert load_sent(tmp_path) == Sent()


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ('{\n"addresses": ["ntfy://hidden"],\n}', "trailing comma at line 3"),
        ('{\n"addresses": [hidden]}', "line 2"),
        ('{"hidden": 5}', "repeat_min, fault_after_min"),
    ],
)
def test_a_slip_in_editing_is_pointed_out_without_quoting_the_file(tmp_path, text, hint):
    (tmp_path / "alerts.json").write_text(text)
    with pytest.raises(InputError, match=hint) as raised:
        load_carer_settings(tmp_path)
    assert "hidden" not in str(raised.value)
