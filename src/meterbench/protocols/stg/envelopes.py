"""What SOAP 1.1 asks of a receiver before it looks into the body of an envelope."""

from lxml import etree

from meterbench.protocols.stg.soap import ENVELOPE

# The header comes first, so a large payload need not be read.
_HEAD = 16384


def envelope_fault(content: bytes) -> str | None:
    """The fault code that is due from a service which understands no header block, if any."""
    parser = etree.XMLPullParser(["start"], resolve_entities=False, no_network=True, recover=True)
    try:
        parser.feed(content[:_HEAD])
    except etree.XMLSyntaxError:
        return None
    for _, element in parser.read_events():
        assert isinstance(element, etree._Element)
        parent = element.getparent()
        if parent is None:
            if element.tag != f"{{{ENVELOPE}}}Envelope":
                return "VersionMismatch" if str(element.tag).rpartition("}")[2] == "Envelope" else None
        elif parent.tag == f"{{{ENVELOPE}}}Header" and element.get(f"{{{ENVELOPE}}}mustUnderstand") == "1":
            return "MustUnderstand"
    return None
