"""The object sweep: the type of each attribute, and its listed rights."""

from dataclasses import replace

from pytest_bdd import parsers, then, when

from meterbench.clients.errors import Refused, Violation
from meterbench.clients.meter import Meter
from meterbench.clients.sweep import ASSOCIATION, Answer, Member, Sweep, Unfinished
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.access_rights import UNSTATED
from meterbench.protocols.dlms.attribute_types import mismatch
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import NotApplicable
from meterbench.results.gathering import Findings
from meterbench.specs.object_model import object_model
from meterbench.specs.vocabulary import Change
from meterbench.transports.errors import LinkClosed, Silence

# These deny a right. Any other result may have a passing cause, such as a submeter that is not installed.
DENIALS = (AccessResult.READ_WRITE_DENIED, AccessResult.OBJECT_UNDEFINED, AccessResult.OBJECT_CLASS_INCONSISTENT)
_CLOCK = object_model("cosem")["clock"]
_UNSTATED = "the object list does not settle this client's right"


def has_own_port(declaration: Declaration, client: str) -> bool:
    """Whether the profile keeps this client off the meter's link."""
    association = declaration.objects.get(f"{client}-association")
    return bool(association and association.facts.get("own_port"))


@when(parsers.parse("the {name} client reads its object list"), target_fixture="sweep")
def read_own_object_list(meter: Meter, declaration: Declaration, name: str) -> Sweep:
    return Sweep(meter, name, declaration.objects.values())


@then("each attribute that it may read has the type that its class and version define")
def attributes_have_their_types(sweep: Sweep) -> None:
    findings = Findings("attributes", "of the type that the interface class defines")
    for member in sweep.members():
        if member.rights.read is False:
            continue
        if member.interface is None:
            findings.not_judged(
                str(member.owner), f"the bench does not know version {member.owner.version} of this class"
            )
        elif member.name is None:
            findings.not_judged(str(member), "the class does not define this attribute")
        else:
            _judge_type(member, sweep.recall(member), findings)
    findings.conclude()


def _judge_type(member: Member, answer: Answer, findings: Findings) -> None:
    assert member.interface and member.name
    if isinstance(answer.outcome, Violation):
        findings.fail(str(member), answer.outcome.expected, answer.outcome.got, answer.exchange)
    elif isinstance(answer.outcome, Unfinished):
        findings.not_judged(str(member), "the buffer is long, and the client cannot select a part of it")
    elif not isinstance(answer.outcome, Data):
        findings.not_judged(str(member), f"no value came: {answer}")
    elif found := mismatch(answer.outcome, member.interface.types[member.name]):
        place = f"{member}, part {'.'.join(map(str, found.path))}" if found.path else str(member)
        if member.name in member.interface.unsure:
            findings.warn(place, found.expected, found.got)
        else:
            findings.fail(place, found.expected, found.got, answer.exchange)
    else:
        findings.held()


@then("each attribute that it calls readable can be read, and no other")
def read_rights_hold(sweep: Sweep) -> None:
    findings = Findings("attributes", "read or refused as the object list says")
    for member in sweep.members():
        if member.rights.read is None:
            findings.not_judged(str(member), _UNSTATED)
        elif member.rights.read:
            _judge_granted_read(sweep, member, findings)
        else:
            _judge_denied_read(str(member), sweep.recall(member), findings)
    findings.conclude()


def _judge_granted_read(sweep: Sweep, member: Member, findings: Findings) -> None:
    answer = sweep.recall(member)
    # Without block transfer, a meter has to refuse a value that is too long for one message.
    in_blocks = sweep.grants(Conformance.BLOCK_TRANSFER_WITH_GET) or sweep.grants(Conformance.GENERAL_BLOCK_TRANSFER)
    excepted = isinstance(answer.outcome, Refused) and in_blocks
    too_long = answer.outcome is AccessResult.SCOPE_OF_ACCESS_VIOLATED and member.is_buffer
    if answer.gave_value:
        findings.held()
    elif answer.outcome in DENIALS or isinstance(answer.outcome, Violation) or (excepted and not member.is_buffer):
        findings.fail(str(member), "a value", str(answer), answer.exchange)
    elif too_long:
        findings.not_judged(str(member), f"the meter does not send the whole buffer: {answer}")
    else:
        findings.warn(str(member), "a value", str(answer))


def _judge_denied_read(place: str, answer: Answer, findings: Findings) -> None:
    if isinstance(answer.outcome, AccessResult | Refused) and answer.outcome is not AccessResult.SUCCESS:
        findings.held()
    else:
        findings.fail(place, "a refusal", str(answer), answer.exchange)


@then("no other client can read an object of it that its own list leaves out")
def unlisted_objects_are_hidden(sweep: Sweep, meter: Meter, declaration: Declaration) -> None:
    findings = Findings("attributes of objects that a client's list leaves out", "refused")
    # Every client may read its own association, under whichever name.
    members = [each for each in sweep.members() if each.rights.read and each.owner.class_id != ASSOCIATION.interface.id]
    tried = False
    for name in (name for name in meter.clients if not has_own_port(declaration, name)):
        other = Sweep(meter, name) if name != sweep.client_name else sweep
        for member in members:
            if member.number > 1 and not other.listed(member.owner.class_id, member.owner.obis):
                tried = True
                answer = other.read(replace(member, rights=UNSTATED))
                _judge_denied_read(f"{member} for the {name} client", answer, findings)
    if not tried:
        raise NotApplicable(f"no client lists fewer objects than the {sweep.client_name} client")
    findings.conclude()


@then("each setting that it calls writable takes its present value, and no attribute that it calls read-only does")
def write_rights_hold(sweep: Sweep) -> None:
    findings = Findings("attributes", "written or refused as the object list says")
    may_set = sweep.grants(Conformance.SET)
    for member in sweep.members():
        if member.rights == (False, False):
            continue
        if reason := _why_not_written(member, may_set):
            findings.not_judged(str(member), reason)
            continue
        present = sweep.read(member).outcome
        if not isinstance(present, Data) or not sweep.fits_a_request(present):
            findings.not_judged(str(member), "its present value cannot be read, or is too long for one request")
            continue
        try:
            answer = sweep.write(member, present, _kind_of_change(member))
        except (Silence, LinkClosed) as error:
            if may_set:
                raise
            raise NotApplicable(
                f"the {sweep.client_name} client is not granted SET, and gets no answer to one"
            ) from error
        _judge_write(sweep, member, answer, findings)
        if isinstance(answer.outcome, Refused) and not may_set:
            # The meter refuses the service itself, whatever the attribute.
            break
    findings.conclude()


def _why_not_written(member: Member, may_set: bool) -> str | None:
    if member.rights.write is None:
        return _UNSTATED
    if member.rights.write and not may_set:
        return "it is listed as writable, and the client is not granted SET"
    return member.why_not_rewritten(member.rights.write)


def _kind_of_change(member: Member) -> Change:
    if member.owner.class_id == _CLOCK.interface.id and member.number == _CLOCK.value.number:
        return Change.CLOCK
    return Change.SETTINGS if member.interface and member.name in member.interface.settings else Change.DATA


def _judge_write(sweep: Sweep, member: Member, answer: Answer, findings: Findings) -> None:
    accepted = answer.outcome is AccessResult.SUCCESS
    if isinstance(answer.outcome, Violation):
        findings.fail(str(member), answer.outcome.expected, answer.outcome.got, answer.exchange)
    elif accepted == member.rights.write:
        findings.held()
    elif accepted:
        sweep.meter.changes.cannot_undo(f"{member} took a write of the value that it had")
        findings.fail(str(member), "a refusal", str(answer), answer.exchange)
    elif answer.outcome in DENIALS:
        findings.fail(str(member), str(AccessResult.SUCCESS), str(answer), answer.exchange)
    else:
        findings.warn(str(member), str(AccessResult.SUCCESS), str(answer))
