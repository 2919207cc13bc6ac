import os
import time

import pytest

from core.storage.pairing_file import certificate_of, load_pairing
from tests.disk import refused


def test_the_first_pairing_is_closed_to_the_network_and_is_kept(tmp_path):
    pairing = load_pairing(tmp_path)
    assert not pairing.is_open
    assert load_pairing(tmp_path) == pairing


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_the_token_and_the_key_are_for_their_owner_alone(tmp_path):
    load_pairing(tmp_path)
    certificate_of(tmp_path)
    modes = {file.name: file.stat().st_mode & 0o777 for file in tmp_path.iterdir()}
    assert modes == {"pairing.json": 0o600, "pairing.pem": 0o600}


def test_a_damaged_pairing_is_explained(tmp_path):
    path = tmp_path / "pairing.json"
    path.write_text('{"token": "short"}')
    with refused(path, "it is damaged. Delete it, and pair the phone again."):
        load_pairing(tmp_path)


def test_an_unreadable_pairing_is_explained(tmp_path):
    (tmp_path / "pairing.json").mkdir()
    with refused(tmp_path / "pairing.json", "it cannot be read …"):
        load_pairing(tmp_path)


@pytest.mark.parametrize(("age_days", "is_renewed"), [(739.9, False), (740.1, True)])
def test_a_certificate_is_renewed_60_days_before_its_800_are_up(tmp_path, age_days, is_renewed):
    path = certificate_of(tmp_path)
    old = path.read_bytes()
    made_s = time.time() - age_days * 86400
    os.utime(path, (made_s, made_s))
    assert (certificate_of(tmp_path).read_bytes() != old) is is_renewed
