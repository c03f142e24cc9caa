"""The system title and the logical device name."""

from collections.abc import Callable

from pytest_bdd import given, parsers, then, when

from meterbench.clients.dlms import Reading
from meterbench.clients.errors import Violation
from meterbench.clients.meter import Meter
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import NotApplicable, expect, observe
from meterbench.specs.idis_identity import DEVICE_TYPES, Identity, declared_extensions, function_type
from steps.idis.model import OBJECTS

# The name has room for eight digits of the title's serial number.
_NAME_DIGITS = 10**8


def _value(reading: Reading, what: str) -> Data:
    if isinstance(reading.result, AccessResult):
        expect(reading.result, what).to_meet(False, "a value", reading.exchange)
    return reading.value


def _text(value: Data) -> bytes:
    return value.value.encode() if isinstance(value.value, str) else value.octets


def _identity(reading: Reading, what: str, parse: Callable[[bytes], Identity], rule: str) -> Identity:
    value = _value(reading, what)
    try:
        return parse(_text(value))
    except ValueError as form:
        raise Violation(rule, f"{what}: {form}", repr(value.plain()), reading.exchange) from None


def _titled(title: Reading) -> Identity:
    return _identity(title, "the system title", Identity.of_title, "IDIS-6.1.1-a")


def _named(device_name: Reading) -> Identity:
    return _identity(device_name, "the logical device name", Identity.of_name, "IDIS-6.1.2-a")


@given("the extensions are declared")
def extensions_are_declared(declaration: Declaration) -> None:
    if "extensions" not in declaration.options:
        raise NotApplicable("the declaration does not list the extensions")


@when("the public client reads the logical device name", target_fixture="device_name")
def read_device_name(meter: Meter) -> Reading:
    return meter.client_named("public").read(OBJECTS["device-name"].value)


@when("the management client reads the system title", target_fixture="title")
def read_title(meter: Meter) -> Reading:
    return meter.client_named("management").read(OBJECTS["security-setup"].attribute("server_system_title"))


@then("it has 3 letters, 3 digits of device type, 2 of function type and 8 characters of serial number")
def name_has_its_form(device_name: Reading) -> None:
    device_type = _named(device_name).device_type
    expect(device_type, "the device type", rule="IDIS-6.1.1-b").to_be_one_of(
        DEVICE_TYPES.values(), device_name.exchange
    )


@then(parsers.parse("the SAP assignment gives the public client that name at address {address:d}"))
def sap_assignment_has_name(meter: Meter, device_name: Reading, address: int) -> None:
    name = _text(_value(device_name, "the logical device name"))
    reading = meter.client_named("public").read(OBJECTS["sap-assignment"].value)
    pairs = (each.members(2) for each in _value(reading, "the SAP assignment").items)
    names = {sap.integer: _text(assigned) for sap, assigned in pairs}
    expect(names.get(address), f"the name at address {address}").to_be(name, reading.exchange)


@then("both give the same manufacturer, device type, function type and serial number")
def title_and_name_agree(title: Reading, device_name: Reading) -> None:
    titled, named, evidence = _titled(title), _named(device_name), device_name.exchange
    expect(named.manufacturer, "the name's manufacturer").to_be(titled.manufacturer, evidence)
    expect(named.device_type, "the name's device type").to_be(titled.device_type, evidence)
    expect(named.function_type, "the name's function type").to_be(titled.function_type, evidence)
    # Each is "manufacturer specific"; only the examples show them equal.
    expect(named.serial, "the name's serial number", inferred=True).to_be(int(titled.serial) % _NAME_DIGITS, evidence)


@then(parsers.parse("its device type is {expected:d}"))
def device_type_is(title: Reading, expected: int) -> None:
    device_type = _titled(title).device_type
    observe("phases", next((phases for phases, each in DEVICE_TYPES.items() if each == device_type), "unknown"))
    expect(device_type, "the device type").to_be(expected, title.exchange)


@then("its function type has bit 0 for D, bit 1 for L and bit 2 for M, and bit 3 is 0")
def function_type_shows_extensions(title: Reading, declaration: Declaration) -> None:
    identity, declared = _titled(title), declared_extensions(declaration.options)
    observe("extensions", identity.extensions)
    subject = f"the function type, for the extensions {''.join(declared).upper() or 'none'}"
    expect(f"{identity.function_type:04b}", subject).to_be(f"{function_type(declared):04b}", title.exchange)
