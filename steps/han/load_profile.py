"""Reading the load profile with functions 0x44 and 0x45."""

from pytest_bdd import given, parsers, then, when

from meterbench.clients.han import HanReply
from meterbench.clients.han_profile import CLOCK_AND_STATUS, HanProfile
from meterbench.clients.han_registers import HanRegisters
from meterbench.protocols.modbus.rtu import Function
from meterbench.protocols.modbus.values import UNUSED_COLUMN, flaws_of
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.han import MEASUREMENTS, TYPES


@given(parsers.re(r"the HAN port's load profile has at least (?P<count>\d+) entr(?:y|ies)"))
def has_entries(han_registers: HanRegisters, count: str) -> None:
    if (in_use := han_registers.number("entries-in-use")) < int(count):
        raise Inconclusive(f"the load profile has only {in_use} entries")


@then(parsers.parse("the configured measurements start with {first:d} and {second:d}"))
def list_starts_with(han_profile: HanProfile, first: int, second: int) -> None:
    ids = han_profile.ids()
    expect(ids[:2], "the first two ids").to_be([first, second], han_profile.registers.last_exchange)


@then("the others are ids that this kind of meter has, and then 0xFF to the end")
def list_has_no_gaps(han_profile: HanProfile) -> None:
    kind, ids = han_profile.registers.kind, bytes(han_profile.ids())
    evidence, used = han_profile.registers.last_exchange, ids.rstrip(bytes([UNUSED_COLUMN]))
    expected = "measurement ids with no gap, and then FF"
    expect(ids, "the list").to_meet(set(used) <= MEASUREMENTS.keys(), expected, evidence)
    for measurement in (MEASUREMENTS[each] for each in used):
        check = expect(measurement, "a configured measurement", inferred=kind.edition.year < 2020)
        check.to_meet(kind.has(measurement) is not False, "one that this kind of meter has", evidence)


@then("the entries-in-use register is at most the profile-entries register")
def within_capacity(han_registers: HanRegisters) -> None:
    capacity, in_use = han_registers.number("profile-entries"), han_registers.number("entries-in-use")
    expect(in_use, "the entries in use").to_meet(in_use <= capacity, f"at most {capacity}", han_registers.last_exchange)


@when(
    parsers.re(
        r"the HAN client asks function 0x(?P<function>4[45]) for (?P<quantity>\d+) entr(?:y|ies) "
        r"with index (?:(?P<index>\d+)|one past the last)"
    ),
    target_fixture="reply",
)
def ask_function(han_profile: HanProfile, function: str, quantity: str, index: str | None) -> HanReply:
    start = 1 if int(function, 16) == Function.READ_PROFILE_ENTRIES else None
    return han_profile.han.read_entries(int(index or len(han_profile.columns()) + 1), int(quantity), start)


@when(
    parsers.re(
        r"the HAN client asks for (?P<quantity>\d) entries from "
        r"(?:number )?(?P<number>\d+)(?: past the (?P<limit>entries in use|capacity))?"
    ),
    target_fixture="reply",
)
def ask_from(han_registers: HanRegisters, quantity: str, number: str, limit: str | None) -> HanReply:
    capacity = han_registers.number("profile-entries")
    start = int(number) + {None: 0, "capacity": capacity}.get(limit, 0)
    if limit == "entries in use":
        start += han_registers.number("entries-in-use")
    elif not limit and 0 < start <= capacity:
        raise Inconclusive(f"the load profile has room for entry {start}")
    return han_registers.han.read_entries(CLOCK_AND_STATUS, int(quantity), start)


@when("the HAN client asks function 0x44 for one entry more than is in use", target_fixture="reply")
def ask_for_more(han_profile: HanProfile) -> HanReply:
    def ask() -> HanReply:
        in_use = han_profile.registers.number("entries-in-use")
        if in_use >= 6:
            raise Inconclusive(f"the load profile has {in_use} entries, and one request gets at most 6")
        return han_profile.han.read_entries(CLOCK_AND_STATUS, in_use + 1)

    return han_profile.undisturbed(ask)


@then("each entry is a time, a status and the configured measurements up to that index")
def entries_have_columns(han_profile: HanProfile, reply: HanReply) -> None:
    assert reply.exchange.sent is not None
    request, configured = reply.exchange.sent.content, han_profile.columns()
    index, quantity = request[2], request[-3]
    if index > len(configured):
        raise Inconclusive(f"the load profile has only {len(configured)} columns")
    columns = configured[: max(index, CLOCK_AND_STATUS) if index else None]
    # The text says both that an entry ends at the index, and that the status always follows the clock.
    if index == 1 and isinstance(reply.content, bytes) and len(reply.content) == columns[0].size * quantity:
        columns = columns[:1]
    for entry in han_profile.entries(reply, columns, quantity):
        flaws = flaws_of(entry[0], TYPES["clock"])
        expect(entry[0], "an entry's time").to_meet(not flaws, "a date and time", reply.exchange)


@when("the HAN client reads the last entries with both functions", target_fixture="both_functions")
def read_both_ways(han_profile: HanProfile) -> tuple[HanReply, HanReply, int, int]:
    """To the letter, 5.4.2.2 refuses the last entry of a full profile, so function 0x45 leaves that out."""
    registers, han = han_profile.registers, han_profile.han

    def read() -> tuple[HanReply, HanReply, int, int]:
        in_use = registers.number("entries-in-use")
        quantity, left_out = min(in_use, 6), int(in_use == registers.number("profile-entries"))
        by_number = han.read_entries(CLOCK_AND_STATUS, quantity - left_out, in_use - quantity + 1)
        return han.read_entries(CLOCK_AND_STATUS, quantity), by_number, quantity, left_out

    return han_profile.undisturbed(read)


@then("function 0x44 gave the entries of function 0x45 backwards")
def opposite_orders(han_profile: HanProfile, both_functions: tuple[HanReply, HanReply, int, int]) -> None:
    newest, by_number, quantity, left_out = both_functions
    columns = [MEASUREMENTS[1], MEASUREMENTS[2]]
    rising = han_profile.entries(by_number, columns, quantity - left_out)
    falling = han_profile.entries(newest, columns, quantity)[left_out:]
    for number, (got, expected) in enumerate(zip(falling, reversed(rising), strict=True), left_out + 1):
        expect(b"".join(got), f"entry {number} of function 0x44").to_be(b"".join(expected), newest.exchange)
