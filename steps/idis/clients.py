"""The public and the management client of an IDIS meter: their addresses, services and associations."""

from dataclasses import replace

from pytest_bdd import parsers, then, when

from meterbench.clients.consumer_message import TEXT, ConsumerMessage
from meterbench.clients.conversation import Conversation
from meterbench.clients.dlms import DlmsClient
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.object_list import object_list_in
from meterbench.clients.probing import Outcome, outcome_of, probe
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms import services as xdlms
from meterbench.protocols.dlms.acse import Mechanism
from meterbench.protocols.dlms.data import long_unsigned, octet_string
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.security import Protection
from meterbench.protocols.dlms.services import Reference
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.obis import Attribute, Obis
from steps.declared import EVERY_SERVICE
from steps.get_service import Results, described
from steps.idis.model import OBJECTS
from steps.idis.push_content import IP_REFERENCE, IP_SETUPS
from steps.refusals import Served, expect_service, served, unopened
from steps.set_and_action import Setting

_ASSOCIATION = OBJECTS["association"]
_NULL_SCRIPT = 0


def _propose(meter: Meter, address: int, name: str, services: Conformance) -> DlmsClient:
    declared = meter.clients[name]
    expect(declared.address, f"the declared address of the {name} client").to_be(address)
    return meter.associate(name, replace(declared.proposal, services=services))


@when(parsers.parse("client {address:d} proposes every service as the {name} client"), target_fixture="client")
def propose_all(meter: Meter, address: int, name: str) -> DlmsClient:
    return _propose(meter, address, name, EVERY_SERVICE)


@when(parsers.parse("client {address:d} proposes, as the {name} client, these services"), target_fixture="client")
def propose_services(meter: Meter, address: int, name: str, datatable: list[list[str]]) -> DlmsClient:
    return _propose(meter, address, name, Conformance.named([service for row in datatable for service in row]))


@when("the public client associates with no security, and reads the device name", target_fixture="outcome")
def enter_without_security(meter: Meter) -> Outcome:
    declared = meter.clients["public"]
    meter.clients["public"] = replace(declared, mechanism=Mechanism.NONE, protection=Protection.NONE, keys=None)
    try:
        return replace(unopened(meter, "public"), attribute=OBJECTS["device-name"].value).try_to_enter()
    finally:
        meter.clients["public"] = declared


@when("the public client proposes SET, and writes that message")
def write_as_public(meter: Meter, consumer_message: ConsumerMessage) -> None:
    client = meter.associate("public")
    request = xdlms.SetRequest(client.next_invoke(), Reference(TEXT), consumer_message.another())
    consumer_message.sent = probe(client.association, request, f"SET {TEXT}").exchange.sent
    meter.close()


@when("it sends a GET, a SET and an ACTION", target_fixture="three_answers")
def use_three_services(conversation: Conversation, setting: Setting) -> dict[str, Outcome]:
    """The ACTION runs script 0, which does nothing in any script table."""
    invoke, execute = conversation.client.next_invoke, OBJECTS["push-scripts"].method("execute")
    requests = {
        xdlms.GetResponse.service: conversation.valid_request(),
        xdlms.SetResponse.service: xdlms.SetRequest(invoke(), Reference(setting.attribute), setting.new),
        xdlms.ActionResponse.service: xdlms.ActionRequest(invoke(), execute, long_unsigned(_NULL_SCRIPT)),
    }
    return {due: probe(conversation.association, request, request.service) for due, request in requests.items()}


@when(parsers.parse("it reads {count:d} logical names in one list"), target_fixture="listed_names")
def read_many(
    conversation: Conversation, declaration: Declaration, count: int
) -> tuple[list[Attribute], Served[Results]]:
    listed = {(each.class_id, each.obis) for each in object_list_in(conversation).objects}
    specs = (spec for spec in declaration.objects.values() if (spec.interface.id, spec.obis) in listed)
    names = [spec.attribute("logical_name") for spec in specs][:count]
    if len(names) < count:
        raise Inconclusive(f"the meter lists only {len(names)} of the objects of IDIS")
    return names, Served(lambda: conversation.client.read_list(names))


@when(parsers.parse('it associates with the system title "{title}"'), target_fixture="outcome")
def associate_with_title(conversation: Conversation, title: str) -> Outcome:
    conversation.reconnect()
    conversation.association.title = bytes.fromhex(title)
    return conversation.try_to_enter()


@when("it asks for the release of its association, and then repeats its valid request", target_fixture="outcome")
def release_and_ask(conversation: Conversation) -> Outcome:
    released = outcome_of(conversation.association.ask_for_release)
    if released.refused:
        raise Inconclusive(f"the release got {released.text}")
    return conversation.ask()


@then(parsers.parse("it is granted at least {services}"))
def granted_at_least(client: DlmsClient, services: str) -> None:
    association, wanted = client.association, Conformance.named(services.split(", "))
    assert association.granted is not None
    missing = Conformance(wanted & ~association.granted.conformance.value)
    expect(missing.names, "the services that are not granted").to_be([], association.opening)


@then(parsers.parse("the object {obis} names client {address:d} and logical device {device:d} as its partners"))
def partners_are(conversation: Conversation, obis: str, address: int, device: int) -> None:
    attribute = _ASSOCIATION.attribute("associated_partners_id")._replace(obis=Obis.parse(obis))
    partners = served(lambda: conversation.client.get(attribute)).members(2)
    expect([each.integer for each in partners], "the partners").to_be(
        [address, device], conversation.client.last_exchange
    )


@then(parsers.parse("its object list has no association object but {obis}"))
def one_association_object(conversation: Conversation, obis: str) -> None:
    listed = object_list_in(conversation)
    associations = [each.obis for each in listed.objects if each.class_id == _ASSOCIATION.interface.id]
    expect([str(each) for each in associations], "the association objects").to_be(
        [str(Obis.parse(obis))], listed.exchange
    )


@then("each gets its response, with the declared protection")
def three_responses(conversation: Conversation, three_answers: dict[str, Outcome]) -> None:
    declared = conversation.association.credentials.protection
    for due, outcome in three_answers.items():
        # A meter may keep its push scripts from a client, and still has answered the ACTION.
        if outcome.silent or due != xdlms.ActionResponse.service:
            expect_service(outcome)
        expect(outcome.message and outcome.message.service, "the answer").to_be(due, outcome.exchange)
        got = outcome.envelope.protection if outcome.envelope else Protection.NONE
        expect(got, f"the protection of the {due}").to_meet(declared in got, str(declared), outcome.exchange)


@then(parsers.parse("it gets these {count:d} logical names"))
def many_names(conversation: Conversation, listed_names: tuple[list[Attribute], Served[Results]], count: int) -> None:
    names, results = listed_names
    expect([described(each) for each in results.value], f"the {count} results").to_be(
        [described(octet_string(name.obis)) for name in names], conversation.client.last_exchange
    )


@then("each response has the whole invoke-id-and-priority byte of its request")
def invoke_bytes_match(invocations: dict[int, Outcome]) -> None:
    for invoke, outcome in invocations.items():
        expect_service(outcome)
        returned = f"0x{outcome.message.invoke:02X}" if isinstance(outcome.message, xdlms.Invocation) else None
        expect(returned, "the invoke-id-and-priority byte").to_be(f"0x{invoke:02X}", outcome.exchange)


@then("the IP reference of the TCP-UDP setup names an IPv4 or IPv6 setup that the meter has")
def ip_reference_is_sound(meter: Meter) -> None:
    reference, evidence = served(lambda: meter.get(IP_REFERENCE)).octets, meter.last_exchange
    found = []
    for version, spec in IP_SETUPS.items() if len(reference) == len(IP_REFERENCE.obis) else ():
        try:
            meter.get(spec.attribute("logical_name")._replace(obis=Obis(reference)))
        except Refused:
            continue
        found.append(version)
    expect(found, f"the IP setups named {reference.hex()}").to_meet(len(found) == 1, "IPv4 or IPv6", evidence)
