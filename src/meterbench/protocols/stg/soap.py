"""SOAP 1.1 calls, document/literal wrapped."""

import base64
import gzip
from dataclasses import dataclass
from typing import Self

from lxml import etree

from meterbench.protocols.stg.messages import Record, whole_number
from meterbench.protocols.stg.xml_reading import local_name

ENVELOPE = "http://schemas.xmlsoap.org/soap/envelope/"
CONCENTRATOR = "http://www.asais.fr/ns/Saturne/DC/ws"
HEAD_END = "http://www.asais.fr/ns/Saturne/STG/ws"
CONTENT_TYPE = "text/xml; charset=utf-8"
_NIL = "{http://www.w3.org/2001/XMLSchema-instance}nil"
_SPELLINGS = {"idDC": "IdDC", "idMeter": "IdMeters", "idMeters": "IdMeters"}
# The argument in which an operation carries a report or an order.
PAYLOAD_ARGUMENTS = {"Order": "Order", "Report": "Payload", "RequestResponse": "RequestResult"}


def _envelope(content: etree._Element, prefix: str = "soap") -> bytes:
    envelope = etree.Element(f"{{{ENVELOPE}}}Envelope", nsmap={prefix: ENVELOPE})
    etree.SubElement(envelope, f"{{{ENVELOPE}}}Body").append(content)
    return etree.tostring(envelope, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def fault(text: str) -> bytes:
    content = etree.Element(f"{{{ENVELOPE}}}Fault")
    etree.SubElement(content, "faultcode").text = "soap:Client"
    etree.SubElement(content, "faultstring").text = text
    return _envelope(content)


def pack_payload(document: bytes, compressed: bool) -> str:
    return base64.b64encode(gzip.compress(document, mtime=0)).decode() if compressed else document.decode()


@dataclass(frozen=True)
class SoapCall:
    """A request or a response. An argument that is None is nil."""

    namespace: str
    operation: str
    arguments: dict[str, str | None]

    @classmethod
    def read(cls, element: Record) -> Self:
        arguments = {
            _SPELLINGS.get(local_name(child.tag), local_name(child.tag)): (
                None if child.fields.get(_NIL) in ("true", "1") else child.text
            )
            for child in element.children
        }
        return cls(element.tag.rpartition("}")[0].lstrip("{"), local_name(element.tag), arguments)

    def encode(self, prefixed: bool = False) -> bytes:
        """`prefixed` writes the same call as other SOAP stacks do, with no default namespace."""
        names = {"ns1" if prefixed else None: self.namespace}
        content = etree.Element(f"{{{self.namespace}}}{self.operation}", nsmap=names)  # type: ignore[arg-type]
        for name, value in self.arguments.items():
            argument = etree.SubElement(content, f"{{{self.namespace}}}{name}", {_NIL: "true"} if value is None else {})
            argument.text = value
        return _envelope(content, "SOAP-ENV" if prefixed else "soap")

    @property
    def action(self) -> str:
        return f'"{self.namespace}/{self.operation}"'

    def text(self, name: str) -> str:
        return (self.arguments.get(name) or "").strip()

    def number(self, name: str) -> int | None:
        return whole_number(self.arguments.get(name))

    @property
    def meter_ids(self) -> list[str]:
        return [meter.strip() for meter in self.text("IdMeters").split(",") if meter.strip()]

    def response(self, result: bool | str) -> "SoapCall":
        text = str(result).lower() if isinstance(result, bool) else result
        return SoapCall(self.namespace, f"{self.operation}Response", {f"{self.operation}Result": text})

    @property
    def acknowledges(self) -> bool:
        return self.text(f"{self.operation.removesuffix('Response')}Result") in ("true", "1")
