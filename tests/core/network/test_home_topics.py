import re

import pytest

from core.network.home_topics import HomeTopics


@pytest.mark.parametrize(
    ("code", "name"),
    [("P01", "P01"), ("P 1/#+", "P_1___"), ("", "home"), ("Ж-1", "Ж-1"), ("Mu\u0308", "Mü")],
)
def test_a_code_keeps_its_letters_and_loses_what_means_something_in_a_topic(code, name):
    assert HomeTopics(code).events == f"fogwatch/homes/{name}/events"


def test_codes_in_other_scripts_share_no_topic_and_no_entity():
    codes = ("患者1", "病人1", "__1", "ЖЯ1", "ЮД1", "कि1", "की1", "a\u200b", "a\u200c")
    homes = [HomeTopics(code) for code in codes]
    assert len({home.state("alarm") for home in homes}) == len(codes)
    entities = [topic for home in homes for topic in home.discovery()]
    assert len(set(entities)) == 6 * len(codes)
    assert all(re.fullmatch(r"[A-Za-z0-9_/-]+", topic) for topic in entities)
