"""HAN registers against the same attributes read over DLMS."""

from decimal import Decimal

from pytest_bdd import parsers, then, when

from meterbench.clients.han_registers import HanRegisters
from meterbench.clients.meter import Meter
from meterbench.protocols.dlms.data import Data, WrongType, integer
from meterbench.protocols.dlms.date_time import UNSPECIFIED, DateTime
from meterbench.protocols.dlms.objects import scaled, scaler_of
from meterbench.protocols.dlms.profile import read_columns
from meterbench.protocols.modbus.values import UNUSED_COLUMN, bits_of, flattened, flaws_of, mirrored, number_in
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.han import BY_ADDRESS, MEASUREMENT_IDS, HanRegister
from meterbench.specs.interface_classes import interface_class
from meterbench.specs.obis import Method
from meterbench.specs.vocabulary import Change
from meterbench.transports.trace import Exchange
from steps.han.registers import ADDRESS, ADDRESSES, addresses_in, is_judged, registers_of, require_all_read

# How far a value that follows the load may lie outside the two that DLMS gave before and after it.
_FLUCTUATION = Decimal("0.02")
_TRIES = 3
_CLOCK_SLACK = 2


class Comparison:
    """One register or measurement, with the scalers that the two sides give it."""

    def __init__(self, meter: Meter, register: HanRegister, scaler: int | None) -> None:
        self.register, self._scaler, self._zone = register, scaler or 0, meter.zone
        self._dlms_scaler = 0
        if scaler is not None:
            number = interface_class(register.attribute.class_id).attributes.index("scaler_unit") + 1
            self._dlms_scaler = scaler_of(meter.get(register.attribute._replace(number=number)))

    def agrees(self, content: bytes, readings: list[Data]) -> bool:
        """Whether the content is one of the DLMS readings, or lies between them."""
        kind = self.register.type
        if kind.number:
            return self._number_agrees(content, [scaled(each, self._dlms_scaler) for each in readings])
        if self.register.name == "clock":
            return self._time_agrees(content, readings)
        return any(self._same(content, each) for each in readings)

    def check(self, content: bytes, readings: list[Data], evidence: Exchange) -> None:
        got: object = content
        expected = [self._expected(each).hex(" ").upper() for each in readings]
        if self.register.type.number:
            got = f"{self._number(content):f}"
            expected = [f"{scaled(each, self._dlms_scaler):f}" for each in readings]
        wording = f"{' to '.join(dict.fromkeys(expected))}, as over DLMS"
        expect(got, str(self.register)).to_meet(self.agrees(content, readings), wording, evidence)

    def _number(self, content: bytes) -> Decimal:
        return Decimal(number_in(content, self.register.type)).scaleb(self._scaler)

    def _number_agrees(self, content: bytes, readings: list[Decimal]) -> bool:
        value, step = self._number(content), Decimal(1).scaleb(max(self._scaler, self._dlms_scaler))
        slack = step + self.register.live * (step + max(readings) * _FLUCTUATION)
        return min(readings) - slack < value < max(readings) + slack

    def _time_agrees(self, content: bytes, readings: list[Data]) -> bool:
        times = [DateTime.from_data(each).instant(self._zone) for each in readings]
        try:
            shown = DateTime.from_bytes(content).instant(self._zone)
        except WrongType:
            return False
        return min(times) - _CLOCK_SLACK <= shown <= max(times) + _CLOCK_SLACK

    def _expected(self, reading: Data) -> bytes:
        if self.register.type.name == "measurement-ids":
            return bytes(MEASUREMENT_IDS.get(column.attribute, 0) for column in read_columns(reading))
        return flattened(reading)

    def _same(self, content: bytes, reading: Data) -> bool:
        expected, kind = self._expected(reading), self.register.type.name
        if kind == "clock":
            # A meter may fill in the day of the week, the hundredths, the deviation and the status on one side only.
            return (content[:4], content[5:8]) == (expected[:4], expected[5:8])
        if kind == "measurement-ids":
            return content.rstrip(bytes([UNUSED_COLUMN])) == expected
        # A name that is shorter than its register is filled up in a way that the text does not state.
        return content.startswith(expected) if kind.startswith("octets") and expected else content == expected


def _check_access_profile(content: bytes, reading: Data, registers: HanRegisters, evidence: Exchange) -> None:
    """The bits of no register may be sent as zeros."""
    shown, stored = bits_of(content), bits_of(flattened(reading)).ljust(len(content) * 8, "0")
    places = range(8, registers.kind.last_address & ~7)
    straight, turned = (all(shown[order(at)] == stored[at] for at in places) for order in (int, mirrored))
    expected = f"{flattened(reading).hex(' ').upper()}, as over DLMS"
    expect(content, "the access profile").to_meet(straight or turned, expected, evidence)
    expect(content, "the order of its bits", inferred=True).to_meet(straight, expected, evidence)


def _check_register(
    meter: Meter, registers: HanRegisters, register: HanRegister, scaler: int | None, unread: list[str]
) -> bool:
    """Whether its value is one that shows its scaler."""
    reply = registers.han.read(register.address)
    if not is_judged(register, reply, registers, unread):
        return False
    content, readings = registers.unpadded(register, reply), [meter.get(register.attribute)]
    if register.type.name == "access-profile":
        _check_access_profile(content, readings[0], registers, reply.exchange)
        return False
    comparison, evidence = Comparison(meter, register, scaler), reply.exchange
    # A value that moves is read again, between two readings over DLMS.
    for _ in range(_TRIES):
        if comparison.agrees(content, readings):
            break
        content, evidence = registers.content(register), registers.last_exchange
        readings = [readings[-1], meter.get(register.attribute)]
    comparison.check(content, readings, evidence)
    return register.type.number and any(content)


def _check_registers(
    meter: Meter, registers: HanRegisters, wanted: list[HanRegister], scaler: int | None = None
) -> None:
    """Each with this scaler, or else with its own. Zero is the same in Wh and in kWh."""
    unread: list[str] = []
    telling = [
        each
        for each in wanted
        if _check_register(meter, registers, each, registers.kind.scaler(each) if scaler is None else scaler, unread)
    ]
    require_all_read(unread)
    if any(each.kilo for each in wanted) and not telling:
        raise Inconclusive("each of these registers is 0, which shows nothing of its scaler; let the meter count first")


@then(parsers.parse('each register of the table "{table}" has, with its scaler, the value that DLMS gives'))
def table_agrees(meter: Meter, han_registers: HanRegisters, table: str) -> None:
    _check_registers(meter, han_registers, [each for each in registers_of(table, han_registers) if each.source])


@then(parsers.re(rf"with the scaler (?P<scaler>\d), each of (?P<addresses>{ADDRESSES}) has the value that DLMS gives"))
def agree_with_scaler(meter: Meter, han_registers: HanRegisters, scaler: str, addresses: str) -> None:
    wanted = (BY_ADDRESS[address] for address in addresses_in(addresses))
    _check_registers(meter, han_registers, [each for each in wanted if each.type.number], int(scaler))


@then(parsers.re(rf"(?P<address>{ADDRESS}) has the value that DLMS gives"))
def register_agrees(meter: Meter, han_registers: HanRegisters, address: str) -> None:
    register, unread = BY_ADDRESS[int(address, 16)], list[str]()
    _check_register(meter, han_registers, register, han_registers.kind.scaler(register), unread)
    require_all_read(unread)


@when(parsers.re(rf"the maximum demand behind (?P<address>{ADDRESS}) is reset over DLMS"), target_fixture="reset_at")
def reset_maximum(meter: Meter, han_registers: HanRegisters, address: str) -> DateTime:
    register = BY_ADDRESS[int(address, 16)]
    han_registers.content(register)
    source, before = register.attribute, meter.time()
    meter.changes.cannot_undo(f"the maximum demand {source.obis} was reset")
    meter.invoke(Method(source.class_id, source.obis, 1), integer(0), Change.DATA)
    return before


@then(parsers.re(rf"(?P<address>{ADDRESS}) holds a time that is not specified"))
def time_is_unspecified(meter: Meter, han_registers: HanRegisters, reset_at: DateTime, address: str) -> None:
    register = BY_ADDRESS[int(address, 16)]
    content = han_registers.content(register)
    time = DateTime.from_bytes(content)
    if not time.flaws() and time.wall.second == 0 and reset_at.wall <= time.wall <= meter.time().wall:
        raise Inconclusive("a demand period ended just after the reset")
    unspecified = (time.month, time.day) == (UNSPECIFIED, UNSPECIFIED) and not flaws_of(content, register.type)
    expect(content, "the capture time").to_meet(
        unspecified, "a date that is not specified", han_registers.last_exchange
    )
