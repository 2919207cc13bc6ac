"""Reads and writes .eaf, ELAN's own XML format.

An annotation either names two time slots, or refers to a parent annotation and shares its times.
A time slot holds milliseconds from the media's start, or no value at all.
"""

import datetime
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, SubElement, indent, tostring

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from core.annotation.labels import Label, Origin, tier_named
from core.errors import InputError
from core.storage.labels.timing import Timing

_DETAILS_SUFFIX = " details"
"""Ends the name of a tier of ours that describes another's labels."""
_MS_PER_S = 1000


def read_eaf(path: Path, text: str, timing: Timing) -> list[Label]:
    """The annotations of every tier, on the sensors' clock. `path` names the file in errors."""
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
    slots_s = _slot_times_s(root, timing)
    by_id = {
        annotation.attrib["ANNOTATION_ID"]: annotation
        for annotation in root.iterfind("TIER/ANNOTATION/*")
    }
    origin_by_id: dict[str | None, str] = {}
    labelled = []
    for tier in root.iterfind("TIER"):
        for annotation in tier.iterfind("ANNOTATION/*"):
            tier_id = tier.attrib["TIER_ID"]
            value = (annotation.findtext("ANNOTATION_VALUE") or "").strip()
            if tier_id.endswith(_DETAILS_SUFFIX) and value.startswith("origin="):
                origin, _, _ = value.removeprefix("origin=").partition(";")
                origin_by_id[annotation.get("ANNOTATION_REF")] = origin
            else:
                labelled.append((annotation, tier_named(tier_id), value))
    labels = []
    for annotation, tier_name, value in labelled:
        start_slot, end_slot = _slots_of(_aligned_ancestor(annotation, by_id))
        span_s = (slots_s[start_slot], slots_s[end_slot])
        origin = origin_by_id.get(annotation.get("ANNOTATION_ID"), Origin.IMPORTED)
        labels.append(Label(*span_s, tier_name, value, Origin(origin)))
    return labels


def _aligned_ancestor(annotation: Element, by_id: dict[str, Element]) -> Element:
    """The annotation that has this one's time slots. A circle of parents raises RecursionError."""
    parent_id = annotation.get("ANNOTATION_REF")
    return _aligned_ancestor(by_id[parent_id], by_id) if parent_id else annotation


def _slots_of(annotation: Element) -> tuple[str, str]:
    return annotation.attrib["TIME_SLOT_REF1"], annotation.attrib["TIME_SLOT_REF2"]


def _slot_times_s(root: Element, timing: Timing) -> dict[str, float]:
    """Each slot's time on the sensors' clock, by its id."""
    media = root.find("HEADER/MEDIA_DESCRIPTOR")
    media_offset_ms = 0 if media is None else int(media.get("TIME_ORIGIN", 0))
    zero_s = timing.zero_s + media_offset_ms / _MS_PER_S
    return {
        slot_id: round(zero_s + time_ms / _MS_PER_S, 6)
        for slot_id, time_ms in _slot_times_ms(root).items()
    }


def _slot_times_ms(root: Element) -> dict[str, float]:
    """Each slot's time in the file, by its id.

    A slot without a value lies evenly between the ends of the chain of annotations that it is in.
    Failing that, it takes the time of the slot before it.
    """
    slots = root.findall("TIME_ORDER/TIME_SLOT")
    times_ms = {
        slot.attrib["TIME_SLOT_ID"]: float(slot.attrib["TIME_VALUE"])
        for slot in slots
        if slot.get("TIME_VALUE")
    }
    next_slot = {
        annotation.get("TIME_SLOT_REF1"): annotation.attrib["TIME_SLOT_REF2"]
        for annotation in root.iter("ALIGNABLE_ANNOTATION")
        if annotation.get("TIME_SLOT_REF1") not in times_ms
    }
    for annotation in root.iter("ALIGNABLE_ANNOTATION"):
        chain = list(_slots_of(annotation))
        # The limit on its length ends a chain that runs in a circle.
        while chain[-1] not in times_ms and chain[-1] in next_slot and len(chain) <= len(slots):
            chain.append(next_slot[chain[-1]])
        first, *inner, last = chain
        if inner and first in times_ms and last in times_ms:
            even_ms = np.linspace(times_ms[first], times_ms[last], len(chain))
            times_ms.update(zip(chain, even_ms.tolist(), strict=True))
    previous_ms = 0.0
    for slot in slots:
        previous_ms = times_ms.setdefault(slot.attrib["TIME_SLOT_ID"], previous_ms)
    return times_ms


def eaf_bytes(labels: Sequence[Label], rater: str, timing: Timing, media: Path | None) -> bytes:
    """An EAF 3.0 document, linked to `media`. Each tier has a child tier with `timing.details`."""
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
    _add_time_slots(root, labels, timing)
    for tier_name in dict.fromkeys(label.tier for label in labels):
        _add_tier(root, tier_name, labels, rater, timing)
    SubElement(root, "LINGUISTIC_TYPE", LINGUISTIC_TYPE_ID="label", TIME_ALIGNABLE="true")
    linked = {"TIME_ALIGNABLE": "false", "CONSTRAINTS": "Symbolic_Association"}
    SubElement(root, "LINGUISTIC_TYPE", linked, LINGUISTIC_TYPE_ID="details")
    SubElement(root, "CONSTRAINT", STEREOTYPE="Symbolic_Association", DESCRIPTION="One to one")
    indent(root)
    return bytes(tostring(root, "UTF-8", xml_declaration=True))


def _slot_numbers(label_index: int) -> tuple[int, int]:
    """Every label has a start slot and an end slot of its own."""
    return 2 * label_index, 2 * label_index + 1


def _add_time_slots(root: Element, labels: Sequence[Label], timing: Timing) -> None:
    slots = []
    for index, label in enumerate(labels):
        start_slot, end_slot = _slot_numbers(index)
        slots.append((timing.media_ms(label.start_s), start_slot))
        slots.append((timing.media_ms(label.end_s), end_slot))
    order = SubElement(root, "TIME_ORDER")
    for time_ms, slot in sorted(slots):
        SubElement(order, "TIME_SLOT", TIME_SLOT_ID=f"ts{slot}", TIME_VALUE=str(time_ms))


def _add_tier(
    root: Element, name: str, labels: Sequence[Label], rater: str, timing: Timing
) -> None:
    """Adds the tier of that name and its details. Ids come from the places in all the `labels`."""
    tier = SubElement(root, "TIER", TIER_ID=name, LINGUISTIC_TYPE_REF="label", ANNOTATOR=rater)
    details_tier = SubElement(
        root, "TIER", TIER_ID=name + _DETAILS_SUFFIX, LINGUISTIC_TYPE_REF="details", PARENT_REF=name
    )
    for index, label in enumerate(labels):
        if label.tier != name:
            continue
        start_slot, end_slot = _slot_numbers(index)
        label_id = f"a{2 * index + 1}"
        details_id = f"a{2 * index + 2}"
        aligned = {
            "ANNOTATION_ID": label_id,
            "TIME_SLOT_REF1": f"ts{start_slot}",
            "TIME_SLOT_REF2": f"ts{end_slot}",
        }
        _add_annotation(tier, "ALIGNABLE_ANNOTATION", aligned, label.value)
        reference = {"ANNOTATION_ID": details_id, "ANNOTATION_REF": label_id}
        details = "; ".join(f"{key}={value}" for key, value in timing.details(label).items())
        _add_annotation(details_tier, "REF_ANNOTATION", reference, details)


def _add_annotation(tier: Element, tag: str, attributes: dict[str, str], value: str) -> None:
    annotation = SubElement(SubElement(tier, "ANNOTATION"), tag, attributes)
    printable = "".join(filter(str.isprintable, value))  # XML cannot hold control characters
    SubElement(annotation, "ANNOTATION_VALUE").text = printable
