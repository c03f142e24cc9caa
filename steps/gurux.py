"""Gurux as the client. Each Then judges what the meter sent to Gurux, and only afterwards what Gurux made of it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime

from pytest_bdd import given, parsers, then, when

from meterbench.clients.dlms import DlmsClient, Reading
from meterbench.clients.errors import Refused
from meterbench.clients.foreign_stack import StackLimit
from meterbench.clients.gurux import GuruxClient, Opening, Seen, same_value
from meterbench.clients.meter import Meter
from meterbench.clients.object_list import ObjectList, object_list
from meterbench.protocols.dlms.acse import AssociationResult
from meterbench.protocols.dlms.data import Data, WrongType, array, structure
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.objects import (
    REGISTER_CLASSES,
    SCALER_UNIT,
    read_object_list,
    scaled,
    scaler_of,
)
from meterbench.protocols.dlms.profile import Layout, by_range
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import Inconclusive, NotApplicable, expect
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.object_model import object_model
from steps.objects import unless_denied

_ASSOCIATION, _CLOCK, _DEVICE_NAME, _LOAD_PROFILE = (
    object_model("dlms")[name] for name in ("association", "clock", "device-name", "load-profile")
)


@dataclass(frozen=True)
class SharedClient:
    """The client as which the bench and Gurux take turns."""

    meter: Meter
    name: str

    @property
    def bench(self) -> DlmsClient:
        return self.meter.client_named(self.name)

    def readable(self, attribute: Attribute, what: str) -> Data:
        return unless_denied(self.bench.read(attribute), self.name, what).value

    def object_list(self) -> ObjectList:
        try:
            return object_list(self.meter, self.name)
        except Refused:
            # A client that may not read it is no fault.
            self.readable(_ASSOCIATION.value, "the object list")
            raise

    @contextmanager
    def gurux(self, associated: bool = True) -> Iterator[GuruxClient]:
        client = GuruxClient(self.meter.connect(self.name).association)
        try:
            if associated:
                client.open()
            yield client
        finally:
            client.release()
            self.meter.close()


@dataclass(frozen=True)
class Register:
    attribute: Attribute
    scaler_unit: Data
    value: Data


@dataclass(frozen=True)
class Entries:
    """`span` is None if the whole buffer was read."""

    capture_objects: Data
    layout: Layout
    span: tuple[DateTime, DateTime] | None
    buffer: Data


def _expect_same(reading: Reading, ours: Data, subject: str) -> None:
    sent = reading.value
    got, expected = _brief(sent), _brief(ours)
    if sent != ours and isinstance(sent.value, tuple) and sent.shape == ours.shape:
        position = next(index for index, item in enumerate(sent.items) if item != ours.items[index])
        got, expected = (
            f"{each.shape} with {each.items[position].tagged()} at {position + 1}" for each in (sent, ours)
        )
    expect(got, f"{subject} sent to Gurux").to_meet(sent == ours, f"{expected}, as the bench got", reading.exchange)


def _brief(value: Data) -> str:
    return value.shape if isinstance(value.value, tuple) else f"{value.shape} {value.plain()}"


def _require_understood(right: bool, what: str, got: object) -> None:
    if not right:
        raise StackLimit(f"the meter sent {what} correctly, and Gurux misread it as {str(got)[:200]}")


@given(parsers.parse("the meter accepts the bench as the {name} client"), target_fixture="shared")
def bench_is_accepted(meter: Meter, name: str) -> SharedClient:
    meter.client_named(name)
    return SharedClient(meter, name)


@when("Gurux asks for an association as that client", target_fixture="gurux_opening")
def gurux_associates(shared: SharedClient) -> Opening:
    with shared.gurux(associated=False) as gurux:
        opening = gurux.associate()
    if opening.response.result is AssociationResult.REJECTED_TRANSIENT:
        raise Inconclusive(f"the meter refused Gurux for the time being ({opening.response.diagnostic.words})")
    if opening.response.result or opening.authentication:
        # The refusal counts only if the meter has not begun to refuse everyone.
        shared.meter.client_named(shared.name)
    return opening


@then("the meter accepts Gurux too")
def gurux_is_accepted(gurux_opening: Opening) -> None:
    expect(gurux_opening.response.result, "the result").to_be(AssociationResult.ACCEPTED, gurux_opening.exchange)
    if gurux_opening.authentication is not None:
        result = expect(gurux_opening.authentication, "the result for a right answer to the challenge")
        result.to_be(AccessResult.SUCCESS, gurux_opening.exchange)


@given("the bench has read that client's object list", target_fixture="bench_list")
def bench_reads_list(shared: SharedClient) -> Data:
    listed = shared.object_list()
    if not listed.objects:
        raise Inconclusive("the object list is empty")
    return listed.value


@when("Gurux reads the object list", target_fixture="gurux_list")
def gurux_reads_list(shared: SharedClient) -> Seen[list[tuple[int, int, Obis]]]:
    with shared.gurux() as gurux:
        return gurux.object_list()


@then("Gurux gets the same objects")
def lists_agree(bench_list: Data, gurux_list: Seen[list[tuple[int, int, Obis]]]) -> None:
    # No rule fixes the order of the list.
    ours, sent = (
        {(each.class_id, each.version, each.obis) for each in read_object_list(value)}
        for value in (bench_list, gurux_list.reading.value)
    )
    differing = [f"{obis} of class {class_id}" for class_id, _, obis in sorted(ours ^ sent)]
    expect(differing, f"of {len(ours)} objects, those listed to one stack alone").to_be([], gurux_list.reading.exchange)
    misread = ours ^ set(gurux_list.understood)
    _require_understood(not misread, "the object list", f"one that differs in {sorted(misread)}")


@given("the bench has read the clock as that client", target_fixture="time_before")
def bench_reads_clock(shared: SharedClient) -> DateTime:
    return DateTime.from_data(shared.readable(_CLOCK.value, "the clock")).shifted(0)


@when("Gurux reads the device name and then the clock", target_fixture="gurux_time")
def gurux_reads_clock(shared: SharedClient) -> Seen[datetime]:
    with shared.gurux() as gurux:
        gurux.touch(_DEVICE_NAME.value)
        return gurux.time(_CLOCK.value)


@when("the bench reads the clock again", target_fixture="time_after")
def bench_reads_clock_again(shared: SharedClient) -> DateTime:
    return DateTime.from_data(shared.bench.get(_CLOCK.value))


@then("Gurux gets a time between the bench's two")
def times_agree(meter: Meter, time_before: DateTime, gurux_time: Seen[datetime], time_after: DateTime) -> None:
    first, last = time_before.instant(meter.zone), time_after.instant(meter.zone)
    if first > last:
        raise Inconclusive(f"the clock was set back during the case, from {time_before} to {time_after}")
    sent, evidence = gurux_time.reading.value, gurux_time.reading.exchange
    is_time = isinstance(sent.value, bytes) and len(sent.value) == len(time_before.to_bytes())
    expect(_brief(sent), "the value sent to Gurux").to_meet(is_time, "a date-time of 12 bytes", evidence)
    time = DateTime.from_data(sent)
    between = first <= time.instant(meter.zone) <= last
    expect(time, "the time sent to Gurux").to_meet(between, f"{time_before} to {time_after}", evidence)
    _require_understood(gurux_time.understood == time.wall, f"the time {time}", gurux_time.understood)


@given(parsers.parse("the bench has read up to {count:d} energy registers as that client"), target_fixture="energies")
def bench_reads_registers(shared: SharedClient, count: int) -> list[Register]:
    registers: list[Register] = []
    for listed in shared.object_list().objects:
        # 1.b.C.8.e.f with C up to 10 is energy in one direction, which can only rise.
        counts_up = listed.obis[0] == 1 and 1 <= listed.obis[2] <= 10 and listed.obis[3] == 8
        if listed.class_id in REGISTER_CLASSES and counts_up and len(registers) < count:
            attribute = Attribute(listed.class_id, listed.obis, 2)
            readings = [shared.bench.read(attribute._replace(number=SCALER_UNIT)), shared.bench.read(attribute)]
            if not any(isinstance(each.result, AccessResult) for each in readings):
                register = Register(attribute, *(each.value for each in readings))
                # A register of another shape is for other cases to judge.
                scaled(register.value, scaler_of(register.scaler_unit))
                registers.append(register)
    if not registers:
        raise NotApplicable(f"the {shared.name} client can read no energy register")
    return registers


@when("Gurux reads those registers", target_fixture="gurux_energies")
def gurux_reads_registers(shared: SharedClient, energies: list[Register]) -> list[tuple[Seen[int], Seen[float]]]:
    with shared.gurux() as gurux:
        return [gurux.register(each.attribute) for each in energies]


@when("the bench reads those registers again", target_fixture="energies_after")
def bench_reads_registers_again(shared: SharedClient, energies: list[Register]) -> list[Data]:
    return [shared.bench.get(each.attribute) for each in energies]


@then("Gurux gets the same scalers and units, and values between the bench's two")
def registers_agree(
    energies: list[Register], gurux_energies: list[tuple[Seen[int], Seen[float]]], energies_after: list[Data]
) -> None:
    for before, (unit, value), after in zip(energies, gurux_energies, energies_after, strict=True):
        name, sent = before.attribute.obis, value.reading.value
        low, high = scaled(before.value, 0), scaled(after, 0)
        if low > high:
            raise Inconclusive(f"{name} rolled over or was reset during the case")
        _expect_same(unit.reading, before.scaler_unit, f"the scaler and unit of {name}")
        between = sent.type is before.value.type and low <= scaled(sent, 0) <= high
        expect(_brief(sent), f"the value of {name} sent to Gurux").to_meet(
            between, f"{before.value.shape} from {low} to {high}", value.reading.exchange
        )
    for register, (unit, value) in zip(energies, gurux_energies, strict=True):
        amount = scaled(value.reading.value, scaler_of(register.scaler_unit))
        # Gurux scales in floating point.
        right = math.isclose(value.understood, amount) and unit.understood == register.scaler_unit.items[1].value
        _require_understood(right, f"{amount} for {register.attribute.obis}", (value.understood, unit.understood))


@given(
    parsers.parse("the bench has read the load profile's last {periods:d} periods as that client"),
    target_fixture="bench_entries",
)
def bench_reads_profile(shared: SharedClient, periods: int) -> Entries:
    """The whole buffer, if a range is not to be had or is empty."""
    columns, period = (
        shared.readable(_LOAD_PROFILE.attribute(name), "the load profile")
        for name in ("capture_objects", "capture_period")
    )
    layout, bench = Layout.from_data(columns, period), shared.bench
    selective, clock = bench.association.grants(Conformance.SELECTIVE_ACCESS), bench.read(_CLOCK.value).result
    # Gurux takes the first column for the one that restricts a range.
    if selective and layout.period and any(each.is_time for each in layout.columns[:1]) and isinstance(clock, Data):
        now = DateTime.from_data(clock)
        span = now.shifted(-periods * layout.period), now.shifted(0)
        reading = bench.read(_LOAD_PROFILE.value, by_range(layout.clock, *span))
        if isinstance(reading.result, Data) and layout.entries(reading.value):
            return Entries(columns, layout, span, reading.value)
    buffer = shared.readable(_LOAD_PROFILE.value, "the load profile's entries")
    if not layout.entries(buffer):
        raise Inconclusive("the load profile is empty")
    return Entries(columns, layout, None, buffer)


@when("Gurux reads those entries", target_fixture="gurux_entries")
def gurux_reads_profile(shared: SharedClient, bench_entries: Entries) -> tuple[Seen[int], Seen[list[list[object]]]]:
    with shared.gurux() as gurux:
        return gurux.profile(_LOAD_PROFILE, bench_entries.span)


@then("Gurux gets the same columns and entries")
def profiles_agree(
    shared: SharedClient, bench_entries: Entries, gurux_entries: tuple[Seen[int], Seen[list[list[object]]]]
) -> None:
    (columns, entries), layout, ours = gurux_entries, bench_entries.layout, bench_entries.buffer
    _expect_same(columns.reading, bench_entries.capture_objects, "the capture objects")
    sent = entries.reading.value
    if sent != ours:
        # An entry may have been captured meanwhile, or Gurux may have asked for another range than it was told.
        again = shared.bench.get(_LOAD_PROFILE.value, entries.selection)
        if again != ours:
            raise Inconclusive("the bench too now gets other entries, when it asks as Gurux did")
    _expect_same(entries.reading, ours, "the entries")
    # Gurux rebuilds a time that is left out as null-data, and hands on the empty one of a compact array as it came.
    right = same_value(entries.understood, sent)
    with suppress(WrongType):
        right = right or same_value(entries.understood, array(structure(*row.values) for row in layout.rows(sent)))
    _require_understood(columns.understood == len(layout.columns), "the capture objects", columns.understood)
    _require_understood(right, "the entries", entries.understood)
