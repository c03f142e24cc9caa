"""NTP packets, against the layout and the times that RFC 2030 gives."""

import hashlib
from datetime import UTC, datetime

import pytest

from meterbench.protocols import ntp


def test_a_request_has_its_mode_first_and_its_time_last():
    request = ntp.Packet(ntp.CLIENT, ntp.timestamp(0.5)).to_bytes()
    assert (len(request), request[0], request[40:].hex()) == (48, 0x1B, "83aa7e8080000000")


def test_time_goes_on_over_the_turn_of_the_era():
    turn = datetime(2036, 2, 7, 6, 28, 16, tzinfo=UTC).timestamp()
    assert ntp.timestamp(turn) == 0
    assert [ntp.posix_time(ntp.timestamp(turn + step)) for step in (-1, 1)] == [turn - 1, turn + 1]


def test_the_digest_is_of_the_key_and_then_the_header():
    header = ntp.Packet(ntp.CLIENT, 1).to_bytes()
    datagram = header + bytes([0, 0, 0, 7]) + hashlib.md5(b"secret" + header).digest()
    assert (ntp.key_id_of(datagram), ntp.signing_algorithm(datagram, b"secret")) == (7, "md5")
    assert ntp.signing_algorithm(datagram, b"other") is None
    assert ntp.signing_algorithm(header, b"secret") is None


def test_a_short_packet_is_refused():
    with pytest.raises(ValueError, match="at least 48 bytes"):
        ntp.Packet.from_bytes(b"\x1b")
