"""Seeded reports of several meters, spelt in many ways, and damaged in many more."""

import gzip
import re

from stg_samples import OF_THE_CONCENTRATOR, RECORDS, record_text

from meterbench.protocols.stg import soap
from meterbench.specs.dtc import TARIFF_FIELDS, VERSION

BULK = ("S05", "S05", "S05", "S04", "S27", "S5B", "S29", "S29", "S09", "S02", "S17", "G03")
VALUES = (
    *("", " ", "0", "7", "-1", "+1", "01", " 1", "1 ", "1.5", "1e3", "256", "4294967296", "9" * 40, "\u0661", "x", "é"),
    *("&#49;", "&amp;", "&", "<", ">", "'", "\t1", "1\n", "\x00", "\u00a0", "ABCS000000001", "00000000000000000W"),
    *("20260114000000000W", "20260714000000000W", "20260230000000000W", "20260329013000000S", "20260113240000000W"),
)
INSERTS = (
    *("x", "\n", "\r", "&#13;", "&bad;", "]]>", "<", "\x01", "\udcff", "<!-- -->", "<!--", "-->", "<?p ", "?>", "<X/>"),
    *("<![CDATA[", "<![CDATA[x]]>", "<X>", "</X>", "</Cnt>", "<Cnt>", '<Value AIa="1"/>', "<D1>1</D1>", "<D2> </D2>"),
    *('</Cnc><Cnc Id="ABC0000000009">', '<Cnt Id="ABC0000000003"/>', "<Cnc/>", "<QueryID>Q2</QueryID>"),
)
FIELDS = (
    *(' Odd="1"', ' Ctr="1"', ' Fh="20260114000000000W"', ' ErrCat="2"', ' ErrCat="2" ErrCode="9"', ' AIa="5"'),
    *(' xmlns="urn:x"', ' xmlns=""', ' xmlns:p="urn:x" p:a="1"', ' p:a="1"', 'Mx="1"', ' Mx = "1"', " Mx='1'"),
)


def _records(numbers, name):
    days = [f'"202601{day}000000000W"' for day in range(11, 11 + numbers.choice((1, 1, 2, 4)))]
    if name in ("S04", "S05", "S27", "S5B"):
        for day in days:
            periods = [[numbers.randrange(900) for _ in TARIFF_FIELDS] for _ in range(numbers.choice((2, 6, 6)))]
            for period, values in enumerate([map(sum, zip(*periods, strict=True)), *periods]):
                energies = " ".join(f'{field}="{value}"' for field, value in zip(TARIFF_FIELDS, values, strict=True))
                yield f'{"Fhf" if name == "S04" else "Fh"}={day} Ctr="1" Pt="{period}"><Value {energies}/>'
    elif name in ("S29", "S02"):
        for hour in range(numbers.randrange(12)):
            yield f'Fh="20260114{hour:02}0000000W" Bc="00" AIi="{numbers.randrange(5000)}"'
    else:
        for day in days:
            if name == "S09":
                yield f'Fh={day} Et="1" C="{numbers.randint(1, 3)}"'
            yield RECORDS[name].replace('Fh="20260114100320000W"', f"Fh={day}")


def report(numbers, name):
    def records():
        return "".join(record_text(name, rest) for rest in _records(numbers, name))

    if name in OF_THE_CONCENTRATOR:
        content = "".join(records() for _ in range(4))
    else:
        meters = [f'<Cnt Id="ABC000000000{number}">{records()}</Cnt>' for number in range(numbers.randint(3, 6))]
        meters.insert(numbers.randrange(4), '<Cnt Id="ABC0000000008" ErrCat="2" ErrCode="1"/>')
        content = "".join(meters)
    root, field = ("Order", "IdReq") if name[0] in "BD" else ("Report", "IdRpt")
    heading = f'{field}="{name}" IdPet="{numbers.randrange(2)}" Version="{numbers.choice((VERSION, VERSION, "3.1.c"))}"'
    text = f'<?xml version="1.0"?><{root} {heading}><Cnc Id="ABC0000000001">{content}</Cnc></{root}>'
    text = text.replace("><", numbers.choice(("><", ">\n<", ">\n\t <", ">\r\n<")))
    return text.replace('"', "'") if numbers.random() < 0.1 else text


def damaged(numbers, text):
    def somewhere(pattern, change):
        places = list(re.finditer(pattern, text, re.DOTALL))
        if not places:
            return text
        found = numbers.choice(places)
        return text[: found.start()] + change(found.group()) + text[found.end() :]

    record = r"<([A-Z][0-9]\w|Value|D[12])\b(?:[^<]*/>|.*?</\1>)"
    changes = [
        *[(r'(?<==")[^"]*|(?<=>)[^<\s]+', lambda _: numbers.choice(VALUES))] * 3,
        *[(r'(?<==")[0-9]{1,4}(?=")', lambda old: str(int(old) + numbers.choice((1, 3, 4, 5, 6, 7))))] * 2,
        (r'(?<=")[0-9]{17}[SW]', lambda _: numbers.choice(VALUES[-6:])),
        (r' \w+="[^"]*"', lambda old: numbers.choice(("", old * 2))),
        (r"(?=/?>)", lambda _: numbers.choice(FIELDS)),
        *[(r"(?<=>)", lambda _: numbers.choice(INSERTS))] * 2,
        *[(record, lambda old: numbers.choice(("", old * 2, f"<!--{old * 3}-->", f"<![CDATA[{old * 3}]]>")))] * 2,
        (record, lambda old: re.sub(r"(</?)([SG]\w\w)\b", r"\1p:\2", old).replace(" ", ' xmlns:p="urn:x" ', 1)),
        (r".", lambda old: numbers.choice(("", old * 2, "\n", "<", '"'))),
    ]
    if numbers.random() < 0.1:
        # In every record alike, so that it becomes part of their layout.
        old, new = numbers.choice(
            [(' Pt="', ' Ctr="1" Pt="'), (' Ctr="1"', ""), (" Fh=", "\n Fhi="), ("/>", "> </Value>"), (" Bc=", " Cb=")]
        )
        return text.replace(old, new)
    return text[: numbers.randrange(len(text) + 1)] if numbers.random() < 0.03 else somewhere(*numbers.choice(changes))


def sample(numbers):
    """The bytes of a file or of a call, with up to four flaws."""
    text = report(numbers, numbers.choice(BULK if numbers.random() < 0.7 else sorted(RECORDS)))
    for _ in range(numbers.choice((0, 1, 1, 1, 2, 4))):
        text = damaged(numbers, text)
    content, packing = text.encode(errors="surrogateescape"), numbers.random()
    if packing < 0.2:
        compressed = packing < 0.05 or not re.fullmatch("[ -\ud7ff\t\r\n]*", text)
        arguments = {"IdPet": "1", "IdDC": "ABC0000000001", "ReqStatus": "0", "Format": str(int(compressed))}
        return soap.SoapCall(
            soap.HEAD_END, "Report", arguments | {"Payload": soap.pack_payload(content, compressed)}
        ).encode()
    return gzip.compress(content, mtime=0) if packing < 0.25 else content
