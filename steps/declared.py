"""The declaration, against the conformance block and the object lists."""

from dataclasses import replace

from pytest_bdd import given, parsers, then, when

from meterbench.clients.association import Association
from meterbench.clients.meter import Meter
from meterbench.clients.sweep import Sweep
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.results.checks import NotApplicable, observe
from meterbench.results.gathering import Findings
from meterbench.specs.obis import Attribute, Method
from meterbench.specs.object_model import object_model

_SHORT_NAME_SERVICES = Conformance.named(
    ["read", "write", "unconfirmed-write", "information-report", "parameterized-access"]
)
EVERY_SERVICE = Conformance(sum(Conformance) - _SHORT_NAME_SERVICES)
_SECURITY_SETUP = object_model("cosem")["security-setup"]


@given(parsers.parse("the services of the {name} client are declared"), target_fixture="declared_services")
def services_are_declared(declaration: Declaration, name: str) -> Conformance:
    services = declaration.clients[name].services
    if services is None:
        raise NotApplicable(f"no services are declared for the {name} client")
    return Conformance.named(services)


@when(parsers.parse("the {name} client proposes every service for logical names"), target_fixture="widest")
def propose_every_service(meter: Meter, name: str) -> Association:
    association = meter.associate(name, replace(meter.clients[name].proposal, services=EVERY_SERVICE)).association
    assert association.granted is not None
    observe(f"clients.{name}.services", association.granted.conformance.names)
    return association


@then("each declared service is granted, and each granted service is declared")
def services_agree(widest: Association, declared_services: Conformance) -> None:
    findings = Findings("services", "granted exactly if declared")
    for service in EVERY_SERVICE:
        declared, granted = service in declared_services, widest.grants(service)
        if declared == granted:
            findings.held()
        elif declared:
            findings.fail(service.names[0], "granted as declared", "withheld", widest.opening)
        else:
            findings.fail(service.names[0], "withheld as undeclared", "granted", widest.opening)
    findings.conclude()


@then("for each client with declared objects, each of them is listed, and each listed object is declared")
def objects_agree(meter: Meter, declaration: Declaration) -> None:
    findings = Findings("objects", "listed exactly if declared")
    lists = {name: client.objects for name, client in declaration.clients.items() if client.objects is not None}
    if not lists:
        raise NotApplicable("no client's objects are declared")
    for name, by_class in lists.items():
        if name not in meter.clients:
            findings.not_judged(f"the {name} client", "the lab does not have its secrets")
            continue
        sweep = Sweep(meter, name)
        declared = {(class_id, obis) for class_id, codes in by_class.items() for obis in codes}
        listed = {(each.class_id, str(each.obis)) for each in sweep.objects}
        for class_id, obis in sorted(declared | listed):
            place = f"{obis} (class {class_id}) for the {name} client"
            if (class_id, obis) not in listed:
                findings.fail(place, "listed as declared", "absent", sweep.listing)
            elif (class_id, obis) not in declared:
                findings.fail(place, "absent as undeclared", "listed", sweep.listing)
            else:
                findings.held()
    findings.conclude()


@then("each counter, sample and security setup that the declaration names is in its client's object list")
def named_objects_are_listed(meter: Meter, declaration: Declaration) -> None:
    findings = Findings("declared objects", "listed as declared")
    counters = [client.counter for client in meter.clients.values() if client.counter]
    setting, method = declaration.samples.setting, declaration.samples.method
    has_setup = "security-setup" in declaration.options
    if not (counters or setting or method or has_setup):
        raise NotApplicable("the declaration names no counter, sample or security setup")
    if counters and "public" in meter.clients:
        public = Sweep(meter, "public")
        for counter in dict.fromkeys(counters):
            _judge_listed(public, counter, "readable", findings)
    management = Sweep(meter, "management")
    if setting:
        _judge_listed(management, setting.target, "writable", findings)
    if method:
        _judge_listed(management, method.target, "invocable", findings)
    if has_setup:
        _judge_security_setup(management, declaration, findings)
    findings.conclude()


def _judge_listed(sweep: Sweep, target: Attribute | Method, right: str, findings: Findings) -> None:
    place = f"{target} for the {sweep.client_name} client"
    owner = sweep.listed(target.class_id, target.obis)
    if owner is None:
        findings.fail(place, f"listed with class {target.class_id}", "absent", sweep.listing)
        return
    if isinstance(target, Method):
        granted = bool(owner.method_modes[target.number]) if target.number in owner.method_modes else None
    else:
        stated = sweep.member(owner, target.number).rights
        granted = stated.read if right == "readable" else stated.write
    if granted is None:
        findings.not_judged(place, "the object list does not settle this client's right")
    elif granted:
        findings.held()
    else:
        findings.fail(place, right, "listed without the right", sweep.listing)


def _judge_security_setup(sweep: Sweep, declaration: Declaration, findings: Findings) -> None:
    owner = sweep.listed(_SECURITY_SETUP.interface.id, declaration.security_setup)
    if owner and owner.version == declaration.security_setup_version:
        findings.held()
    else:
        expected, got = (
            f"version {declaration.security_setup_version}",
            f"version {owner.version}" if owner else "absent",
        )
        findings.fail(f"the security setup {declaration.security_setup}", expected, got, sweep.listing)
