"""The object sweep: reading with a list against reading one by one."""

from pytest_bdd import then

from meterbench.clients.errors import Refused, Violation
from meterbench.clients.meter import Meter
from meterbench.clients.sweep import ASSOCIATION, Answer, Member, Sweep
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.results.checks import NotApplicable
from meterbench.results.gathering import Findings
from steps.sweep import DENIALS, has_own_port

# The standard sets no length that a meter must take, so a list that is refused is halved.
_LIST_LENGTH = 10
# A measured value may change and change back. A difference counts when it stays through this many rounds.
_ROUNDS = 5
_VALUE_SHOWN = 60


@then("for each client that is granted multiple references, each attribute reads in a list as it does alone")
def lists_equal_single_reads(meter: Meter, declaration: Declaration) -> None:
    findings = Findings("attributes", "the same in a list as alone")
    tried = False
    for name in (name for name, client in declaration.clients.items() if not client.pre_established):
        if has_own_port(declaration, name):
            continue
        if name not in meter.clients:
            findings.not_judged(f"the {name} client", "the lab does not have its secrets")
            continue
        if meter.client_named(name).association.grants(Conformance.MULTIPLE_REFERENCES):
            tried, sweep = True, Sweep(meter, name, declaration.objects.values())
            members = [each for each in sweep.members() if not (each.is_buffer or each.is_secret)]
            for start in range(0, len(members), _LIST_LENGTH):
                _compare(sweep, members[start : start + _LIST_LENGTH], findings)
    if not tried:
        raise NotApplicable("the meter grants multiple references to no client of the lab")
    findings.conclude()


def _compare(sweep: Sweep, members: list[Member], findings: Findings) -> None:
    try:
        listed = sweep.read_list(members)
    except Violation as violation:
        place = f"the list from {members[0]} for the {sweep.client_name} client"
        findings.fail(place, violation.expected, violation.got, violation.evidence)
        return
    except Refused as refusal:
        if len(members) == 1:
            findings.not_judged(f"{members[0]} for the {sweep.client_name} client", str(refusal))
            return
        _compare(sweep, members[: len(members) // 2], findings)
        _compare(sweep, members[len(members) // 2 :], findings)
        return
    alone = [
        sweep.recall(member) if member.attribute == ASSOCIATION.value else sweep.read(member) for member in members
    ]
    differing = [index for index in range(len(members)) if _value(alone[index]) != _value(listed[index])]
    changing: set[int] = set()
    for _ in range(_ROUNDS):
        if steady := [index for index in differing if index not in changing]:
            again = sweep.read_list(members)
            changing |= {index for index in steady if _value(again[index]) != _value(listed[index])}
            changing |= {index for index in steady if _value(sweep.read(members[index])) != _value(alone[index])}
    for index, member in enumerate(members):
        _judge(f"{member} for the {sweep.client_name} client", alone[index], listed[index], index in changing, findings)


def _judge(place: str, alone: Answer, listed: Answer, changing: bool, findings: Findings) -> None:
    one, other = _value(alone), _value(listed)
    if one == other or (changing and one and other and one.type is other.type):
        findings.held()
    elif (one and other) or alone.outcome in DENIALS or listed.outcome in DENIALS:
        findings.fail(place, f"{_shown(alone)} as alone", f"{_shown(listed)} in a list", listed.exchange)
    else:
        # One of the two had no room for the value, or met a passing trouble.
        findings.warn(place, f"{_shown(alone)} as alone", f"{_shown(listed)} in a list")


def _value(answer: Answer) -> Data | None:
    """Any refusal is as good as another."""
    return answer.outcome if isinstance(answer.outcome, Data) else None


def _shown(answer: Answer) -> str:
    value = _value(answer)
    return f"{value.shape} {str(value.plain())[:_VALUE_SHOWN]}" if value else str(answer)
