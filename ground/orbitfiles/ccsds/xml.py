"""Messages in XML, alone or gathered in an <ndm>."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import ccsds_ndm

from ground.errors import InputError
from ground.orbitfiles.ccsds.keywords import HEADER, check_message, tidy_pairs, tidy_version

_BLOCKS = {
    name.upper(): name
    for name in (
        *("body", "segment", "metadata", "data", "stateVector", "meanElements", "tleParameters"),
        *("spacecraftParameters", "maneuverParameters"),
    )
}
_UNUSED_BLOCKS = ("HEADER", "KEPLERIANELEMENTS", "COVARIANCEMATRIX", "USERDEFINEDPARAMETERS")
_DEEPEST = 4  # body, segment, data, and a block of keywords


def xml_messages(text: str) -> Iterator[Any]:
    """Yield each message of a document, parsed."""
    if "<!ENTITY" in text:
        raise InputError("the XML defines entities, which CCSDS messages never need; remove them.")
    try:
        # The text is already decoded, whatever its declaration says.
        root = ElementTree.fromstring(re.sub(r"<\?xml\s[^>]*\?>", "", text, count=1, flags=re.IGNORECASE))
    except ElementTree.ParseError as error:
        raise InputError(f"not well-formed XML: {error}.") from None
    for element in root if _name(root) == "NDM" else [root]:
        if _name(element) not in ("COMMENT", "MESSAGE_ID"):
            yield _parsed(element)


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2].upper()


def _parsed(element: Element) -> Any:
    message = _name(element)
    if len(message) != 3:
        raise InputError(f"this XML holds <{message.lower()[:40]}>, not an <opm>, <omm> or <oem>.")
    check_message(message)
    version = tidy_version(element.get("version", ""))
    tidy = Element(message.lower(), id=f"CCSDS_{message}_VERS", version=version)
    header = ElementTree.SubElement(tidy, "header")
    for keyword, value in HEADER.items():
        ElementTree.SubElement(header, keyword).text = value
    _copy_tidied(message, element, tidy, 0)
    try:
        return getattr(ccsds_ndm, message.title()).from_str(ElementTree.tostring(tidy, "unicode"), "xml")
    except (ccsds_ndm.NdmError, ValueError) as error:
        raise InputError(f"not a valid {message}: {str(error).rstrip('. ')}.") from None


def _copy_tidied(message: str, source: Element, tidy: Element, depth: int) -> None:
    """Copy the elements that bear on the orbit, in standard form and without namespaces."""
    for child in source:
        name = _name(child)
        if name in _BLOCKS and depth < _DEEPEST:
            _copy_tidied(message, child, ElementTree.SubElement(tidy, _BLOCKS[name]), depth + 1)
            child.clear()  # A long ephemeris need not be in memory twice.
        elif name not in _UNUSED_BLOCKS:
            for keyword, value in tidy_pairs(message, name, child.text or "", child.get("units", "")).items():
                ElementTree.SubElement(tidy, keyword).text = value
