"""The submeters of an IDIS meter: the bus, their identity, values, status and valves."""

from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from pytest_bdd import given, parsers, then, when

from meterbench.clients.mbus_channel import MBusChannel
from meterbench.clients.meter import Meter
from meterbench.clients.probing import probe
from meterbench.clients.settings import Scale, try_write
from meterbench.clients.submeter_bus import SubmeterBus
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms.data import DataType
from meterbench.protocols.dlms.objects import scaled
from meterbench.protocols.dlms.units import UNITS, scaler_unit
from meterbench.protocols.mbus.frames import UNCONFIGURED, Frame, Function
from meterbench.protocols.mbus.records import COMMAND, Valve, manufacturer_code
from meterbench.results.checks import Inconclusive, expect
from meterbench.transports.trace import Exchange
from steps.idis.model import OBJECTS

Channels = Callable[[int], MBusChannel]
_CORRECTED_VOLUME = 14
# A record of the manufacturer's own, which no meter would send by itself.
_MARKED_COMMAND = bytes([COMMAND, 0x0F]) + b"passed through"
_POSITIONS = {"open": (Valve.OPEN,), "close": (Valve.CLOSED,), "close or release": (Valve.CLOSED, Valve.RELEASED)}


def install(channel: MBusChannel) -> None:
    """For a precondition: what goes wrong here is inconclusive."""
    channel.start_installation()
    if (address := channel.await_address()) != channel.submeter.address or address == UNCONFIGURED:
        raise Inconclusive(f"the meter did not install the bench's submeter on channel {channel.number}")
    read(channel)


def read(channel: MBusChannel) -> None:
    if not channel.capture():
        raise Inconclusive(f"the meter did not read the submeter on channel {channel.number}")


@given(parsers.parse("a submeter is installed on channel {n:d}"))
def submeter_is_installed(mbus_channel: Channels, n: int) -> None:
    install(mbus_channel(n))


@given("a submeter is installed on each of the four channels")
def all_are_installed(mbus_channel: Channels) -> None:
    for n in (1, 2, 3, 4):
        install(mbus_channel(n))


@given(parsers.parse("the submeter for channel {n:d} has this identity"))
def give_identity(mbus_channel: Channels, n: int, datatable: list[list[str]]) -> None:
    submeter, given = mbus_channel(n).submeter, dict(zip(*datatable, strict=True))
    submeter.fabrication_number = given["fabrication number"]
    submeter.header = replace(
        submeter.header,
        identification=given["identification number"],
        manufacturer=manufacturer_code(given["manufacturer"]),
        version=int(given["version"]),
        medium=int(given["medium"]),
    )


@given(parsers.parse("the submeter for channel {n:d} sends its reading with VIF 0x{vif:x}"))
def give_vif(mbus_channel: Channels, n: int, vif: int) -> None:
    mbus_channel(n).submeter.vif = vif


@given(
    parsers.parse("the first value of channel {n:d} has scaler {scaler:d} and unit {unit}, if that can be written"),
    target_fixture="written_scaler",
)
def offer_scaler(meter: Meter, n: int, scaler: int, unit: str) -> int | None:
    attribute = OBJECTS[f"mbus-value-{n}-1"].attribute("scaler_unit")
    return scaler if try_write(meter, attribute, scaler_unit(scaler, unit)) else None


@when(parsers.parse("the head end has the meter install a new submeter on channel {n:d}"))
def start_installation(mbus_channel: Channels, clock: Clock, timeouts: Timeouts, n: int) -> None:
    channel = mbus_channel(n)
    channel.start_installation()
    bus = channel.bus
    if not clock.wait_for(lambda: bus.heard or bus.damaged or bus.noise, timeouts.event):
        raise Inconclusive("not a byte came from the meter's M-Bus; is the converter wired to it?")
    channel.await_address()


@when(parsers.parse("the meter reads the submeter on channel {n:d}"))
def meter_reads(mbus_channel: Channels, n: int) -> None:
    read(mbus_channel(n))


@when(parsers.parse("the submeter on channel {n:d} shows {reading:d}, and the meter reads it"))
def meter_reads_value(mbus_channel: Channels, n: int, reading: int) -> None:
    mbus_channel(n).submeter.reading = reading
    read(mbus_channel(n))


@when(parsers.parse("a client sends the meter an M-Bus frame for the submeter on channel {n:d}"))
def send_raw_frame(meter: Meter, mbus_channel: Channels, n: int) -> None:
    frame = Frame(Function.SND_UD, mbus_channel(n).submeter.address, _MARKED_COMMAND)
    probe(meter.client.association, frame.encode(), "an M-Bus frame in place of an APDU")
    meter.close()


@when(parsers.re(r"the consumer (?P<verb>opens|closes) the valve of the submeter on channel (?P<n>\d) by hand"))
def move_valve(mbus_channel: Channels, verb: str, n: str) -> None:
    channel = mbus_channel(int(n))
    if not channel.submeter.valve_commands:
        raise Inconclusive("the meter has sent no valve command that the bench's submeter knows")
    channel.submeter.valve = Valve.OPEN if verb == "opens" else Valve.RELEASED
    read(channel)


@when(parsers.parse("the submeter on channel {n:d} is {minutes:d} minutes slow, and the head end has it synchronized"))
def synchronize(mbus_channel: Channels, clock: Clock, timeouts: Timeouts, n: int, minutes: int) -> None:
    channel = mbus_channel(n)
    submeter = channel.submeter
    submeter.shown_time -= timedelta(minutes=minutes)
    before = submeter.times_set + len(submeter.commands)
    read(channel)
    channel.invoke("synchronize_clock")
    if not clock.wait_for(lambda: submeter.times_set + len(submeter.commands) > before, timeouts.event):
        raise Inconclusive("the meter did not set the submeter's clock")


@then("the submeter receives frames at 2400 bit/s with 8 data bits, even parity and 1 stop bit")
def frames_arrive(submeter_bus: SubmeterBus) -> None:
    bus = submeter_bus
    evidence = Exchange(received=[*bus.noise, *bus.damaged, *(entry for _, entry in bus.heard)][-1])
    count = len(bus.heard) + len(bus.damaged)
    expect(f"{count} frames" if count else "only noise", "the M-Bus").to_meet(bool(count), "frames", evidence)


@then("each of them has the format FT1.2")
def frames_are_sound(submeter_bus: SubmeterBus) -> None:
    for entry in submeter_bus.damaged:
        expect(entry.note, "a frame").to_meet(False, "the format FT1.2", Exchange(received=entry))
    expect(f"{len(submeter_bus.heard)} sound", "the frames").to_meet(bool(submeter_bus.heard), "sound ones")


@then(parsers.parse("the M-Bus master port shows comm_speed {speed:d}"))
def port_shows_speed(meter: Meter, speed: int) -> None:
    shown = meter.get(OBJECTS["mbus-port-setup"].value).of(DataType.ENUM).integer
    expect(shown, "comm_speed").to_be(speed, meter.last_exchange)


@then(parsers.parse("channel {n:d} shows the primary address that the submeter was given"))
def address_is_shown(mbus_channel: Channels, n: int) -> None:
    channel = mbus_channel(n)
    shown, given = channel.read("primary_address").integer, channel.submeter.address
    wanted = str(given) if given else "an address, which the submeter has too"
    expect(shown, "primary_address").to_meet(shown == given != UNCONFIGURED, wanted, channel.meter.last_exchange)


@then(parsers.parse("the M-Bus client of channel {n:d} shows {attribute} {number:d}"))
def client_shows(mbus_channel: Channels, n: int, attribute: str, number: int) -> None:
    channel = mbus_channel(n)
    value = channel.read(attribute).of(DataType.named(channel.client.types[attribute]))
    expect(value.integer, attribute).to_be(number, channel.meter.last_exchange)


@then(parsers.parse('device id 1 of channel {n:d} is the octet-string "{text}"'))
def device_id_is(meter: Meter, n: int, text: str) -> None:
    shown = meter.get(OBJECTS[f"mbus-device-id-1-{n}"].value).of(DataType.OCTET_STRING)
    expect(shown.plain(), "device id 1").to_meet(shown.octets == text.encode(), text, meter.last_exchange)


@then(parsers.parse("the first value of channel {n:d} amounts to {amount} {unit}"))
def value_amounts_to(meter: Meter, n: int, amount: str, unit: str) -> None:
    attribute = OBJECTS[f"mbus-value-{n}-1"].value
    scale = Scale.of(meter, attribute)
    units = (UNITS[unit], *[_CORRECTED_VOLUME] * (unit == "m3"))
    expect(scale.unit, "the unit").to_be_one_of(units, meter.last_exchange)
    shown = scaled(meter.get(attribute), scale.scaler)
    close = abs(shown - Decimal(amount)) < Decimal(10) ** scale.scaler
    expect(f"{shown:f}", "the value with its scaler").to_meet(close, amount, meter.last_exchange)


@then(parsers.parse("the scaler of the first value of channel {n:d} is {scaler:d}, or the one that was written"))
def scaler_is(meter: Meter, written_scaler: int | None, n: int, scaler: int) -> None:
    allowed = [scaler] if written_scaler is None else [scaler, written_scaler]
    shown = Scale.of(meter, OBJECTS[f"mbus-value-{n}-1"].value).scaler
    expect(shown, "the scaler").to_be_one_of(allowed, meter.last_exchange)


@then("the frame does not appear on the M-Bus")
def nothing_passes(submeter_bus: SubmeterBus, clock: Clock, timeouts: Timeouts) -> None:
    clock.sleep(timeouts.quiet)
    passed = next((entry for frame, entry in submeter_bus.heard if frame.content == _MARKED_COMMAND), None)
    expect(passed and "the client's frame", "the M-Bus").to_meet(not passed, "no such frame", Exchange(received=passed))


@then(parsers.re(r"the submeter on channel (?P<n>\d) is told to (?P<verb>open|close|close or release) its valve"))
def valve_is_told(mbus_channel: Channels, clock: Clock, timeouts: Timeouts, n: str, verb: str) -> None:
    """IDIS names no command for a valve. One that the bench does not know decides nothing."""
    channel, allowed = mbus_channel(int(n)), _POSITIONS[verb]
    submeter = channel.submeter
    clock.wait_for(lambda: submeter.valve in allowed, timeouts.event)
    if submeter.valve not in allowed and submeter.commands:
        unknown = submeter.commands[-1].content.hex(" ").upper()
        raise Inconclusive(f"the meter sent a command that the bench's submeter does not know: {unknown}")
    expect(submeter.valve, "the valve").to_be_one_of(allowed, Exchange(received=channel.bus.heard[-1][1]))
