"""ELAN's own format."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, SubElement, indent, tostring

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from core.annotation.labels import Label, Origin, tier_named
from core.errors import InputError
from core.storage.labels.timing import Timing

_DETAILS = " details"
"""Ends the name of a tier of ours that describes another's labels."""


def read_eaf(path: Path, text: str, timing: Timing) -> list[Label]:
    try:
        return _labels(ElementTree.fromstring(text, forbid_dtd=True), timing)
    except DefusedXmlException as error:
        raise InputError(
            path, "it declares XML entities, which are never expanded", "Save it again in ELAN"
        ) from error
    except (ParseError, KeyError, ValueError, RecursionError) as error:
        raise InputError(
            path, f"it is not a whole ELAN file ({error})", "Save it again in ELAN"
        ) from error


def _labels(root: Element, timing: Timing) -> list[Label]:
    if root.tag != "ANNOTATION_DOCUMENT":
        raise ValueError(f"its root is {root.tag}")
    media = root.find("HEADER/MEDIA_DESCRIPTOR")
    zero_s = timing.zero_s + (0 if media is None else int(media.get("TIME_ORIGIN", 0)) / 1000)
    slots_s = {name: round(zero_s + ms / 1000, 6) for name, ms in _slots_ms(root).items()}
    notes = {one.attrib["ANNOTATION_ID"]: one for one in root.iterfind("TIER/ANNOTATION/*")}
    origins: dict[str | None, str] = defaultdict(lambda: Origin.IMPORTED)

    def span_s(note: Element) -> tuple[float, float]:
        if parent := note.get("ANNOTATION_REF"):
            return span_s(notes[parent])
        return slots_s[note.attrib["TIME_SLOT_REF1"]], slots_s[note.attrib["TIME_SLOT_REF2"]]

    found = []
    for tier in root.iterfind("TIER"):
        for note in tier.iterfind("ANNOTATION/*"):
            value = (note.findtext("ANNOTATION_VALUE") or "").strip()
            if tier.attrib["TIER_ID"].endswith(_DETAILS) and value.startswith("origin="):
                origins[note.get("ANNOTATION_REF")] = value.split(";")[0].removeprefix("origin=")
            else:
                found.append((note, tier_named(tier.attrib["TIER_ID"]), value))
    return [
        Label(*span_s(n), tier, value, Origin(origins[n.get("ANNOTATION_ID")]))
        for n, tier, value in found
    ]


def _slots_ms(root: Element) -> dict[str, float]:
    """A slot without a value lies evenly between the ends of the chain of annotations it is in."""
    slots = root.findall("TIME_ORDER/TIME_SLOT")
    known = {s.attrib["TIME_SLOT_ID"]: float(v) for s in slots if (v := s.get("TIME_VALUE"))}
    after = {
        n.get("TIME_SLOT_REF1"): n.attrib["TIME_SLOT_REF2"]
        for n in root.iter("ALIGNABLE_ANNOTATION")
        if n.get("TIME_SLOT_REF1") not in known
    }
    for note in root.iter("ALIGNABLE_ANNOTATION"):
        chain = [note.attrib["TIME_SLOT_REF1"], note.attrib["TIME_SLOT_REF2"]]
        while chain[-1] not in known and chain[-1] in after and len(chain) <= len(slots):
            chain.append(after[chain[-1]])
        if len(chain) > 2 and chain[0] in known and chain[-1] in known:
            known |= dict(
                zip(
                    chain,
                    np.linspace(known[chain[0]], known[chain[-1]], len(chain)).tolist(),
                    strict=True,
                )
            )
    last_ms = 0.0
    for slot in slots:
        last_ms = known.setdefault(slot.attrib["TIME_SLOT_ID"], last_ms)
    return known


def eaf_bytes(labels: Sequence[Label], rater: str, timing: Timing, media: Path | None) -> bytes:
    now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
    schema = {
        "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
        "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv3.0.xsd",
    }
    root = Element(
        "ANNOTATION_DOCUMENT", schema, AUTHOR=rater, DATE=now, FORMAT="3.0", VERSION="3.0"
    )
    header = SubElement(root, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    if media:
        SubElement(
            header, "MEDIA_DESCRIPTOR", MEDIA_URL=media.absolute().as_uri(), MIME_TYPE="video/*"
        )
    order = SubElement(root, "TIME_ORDER")
    ends = [
        (timing.media_ms(t), 2 * n + end)
        for n, one in enumerate(labels)
        for end, t in enumerate((one.start_s, one.end_s))
    ]
    for time_ms, slot in sorted(ends):
        SubElement(order, "TIME_SLOT", TIME_SLOT_ID=f"ts{slot}", TIME_VALUE=str(time_ms))
    _add_tiers(root, labels, rater, timing)
    SubElement(root, "LINGUISTIC_TYPE", LINGUISTIC_TYPE_ID="label", TIME_ALIGNABLE="true")
    linked = {"TIME_ALIGNABLE": "false", "CONSTRAINTS": "Symbolic_Association"}
    SubElement(root, "LINGUISTIC_TYPE", linked, LINGUISTIC_TYPE_ID="details")
    SubElement(root, "CONSTRAINT", STEREOTYPE="Symbolic_Association", DESCRIPTION="One to one")
    indent(root)
    return bytes(tostring(root, "UTF-8", xml_declaration=True))


def _add_tiers(root: Element, labels: Sequence[Label], rater: str, timing: Timing) -> None:
    for name in dict.fromkeys(one.tier for one in labels):
        tier = SubElement(root, "TIER", TIER_ID=name, LINGUISTIC_TYPE_REF="label", ANNOTATOR=rater)
        more = SubElement(
            root, "TIER", TIER_ID=name + _DETAILS, LINGUISTIC_TYPE_REF="details", PARENT_REF=name
        )
        for n, label in ((n, one) for n, one in enumerate(labels) if one.tier == name):
            slots = {"TIME_SLOT_REF1": f"ts{2 * n}", "TIME_SLOT_REF2": f"ts{2 * n + 1}"}
            _add(
                tier,
                "ALIGNABLE_ANNOTATION",
                {"ANNOTATION_ID": f"a{2 * n + 1}"} | slots,
                label.value,
            )
            details = "; ".join(f"{key}={value}" for key, value in timing.details(label).items())
            _add(
                more,
                "REF_ANNOTATION",
                {"ANNOTATION_ID": f"a{2 * n + 2}", "ANNOTATION_REF": f"a{2 * n + 1}"},
                details,
            )


def _add(tier: Element, kind: str, attributes: dict[str, str], value: str) -> None:
    note = SubElement(SubElement(tier, "ANNOTATION"), kind, attributes)
    SubElement(note, "ANNOTATION_VALUE").text = "".join(c for c in value if c.isprintable())
