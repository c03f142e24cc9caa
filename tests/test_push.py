"""Push destinations, windows, and the joining of general blocks."""

import contextlib
import ipaddress
from datetime import UTC, datetime

import pytest

from meterbench.clients.push import PushListener
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.objects import PushTransport
from meterbench.protocols.dlms.push_route import PushRoute, decimal_ipv6_destination
from meterbench.protocols.dlms.windows import Window, next_edge
from meterbench.protocols.hex_text import capture_lines
from meterbench.transports.trace import Trace
from meterbench.transports.transit import Transit


def endpoint(text):
    address, port = PushRoute(PushTransport.TCP, text).endpoint()
    return str(address), port


def test_both_forms_of_an_ipv6_destination_are_read():
    decimal = decimal_ipv6_destination(ipaddress.IPv6Address("2001:db8::10"), 4059)
    assert decimal == b"[8193:3512:0:0:0:0:0:16]:4059"
    assert endpoint(decimal) == endpoint(b"[2001:db8::10]:4059") == ("2001:db8::10", 4059)


@pytest.mark.parametrize("text", [b"", b"192.0.2.1", b"192.0.2.1:65536", b"example.org:1", b"[1:2]:3", b"\xff:1"])
def test_what_is_no_destination(text):
    with pytest.raises(ValueError):
        endpoint(text)


@pytest.mark.parametrize(
    ("hour", "is_open", "edge"), [(21, False, 22), (23, True, 26), (25, True, 26), (27, False, 46)]
)
def test_a_daily_window_may_span_midnight(hour, is_open, edge):
    midnight = datetime(2026, 3, 2, tzinfo=UTC).timestamp()
    window = Window(DateTime(hour=22, minute=0, second=0), DateTime(hour=2, minute=0, second=0))
    assert window.is_open(midnight + hour * 3600, UTC) is is_open
    assert next_edge([window], midnight + hour * 3600, UTC) == midnight + edge * 3600


@pytest.mark.parametrize("name", ["lg_e450_gbt_vse", "lg_e450_gbt_duplicate_block", "lg_e450_gbt_restart"])
def test_the_listener_joins_the_general_blocks_of_real_meters(rig, corpus, name):
    content = b"".join(capture_lines((corpus / "dlms" / f"{name}.hex").read_bytes(), name))
    terminal, transit = rig.reactor.new_terminal(), Transit()
    listener = PushListener(rig.reactor, Trace(rig.clock), "meter", transit)
    with contextlib.ExitStack() as stack:
        stack.enter_context(listener.listening_on_serial(terminal.path, 9600, "none"))
        transit.sent(len(content))
        terminal.write(content)
        transit.settle(10)
    (push,) = listener.pushes
    assert [block.block_number for block in push.blocks] == list(range(1, len(push.blocks) + 1))
    assert len(push.blocks) > 2 and push.frame.destination == 103
    assert len(push.notification(None).value.items) > 10
