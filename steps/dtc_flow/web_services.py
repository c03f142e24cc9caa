"""The basics of WS-I Basic Profile 1.1, on the concentrator's service and on its calls (7.3.1)."""

import codecs
from collections.abc import Callable
from dataclasses import dataclass
from email.message import Message as Header
from http import HTTPStatus

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Answer, Concentrator
from meterbench.clients.transaction import Transaction
from meterbench.protocols.stg import soap
from meterbench.protocols.stg.soap import SoapCall
from meterbench.results.checks import expect
from meterbench.transports import http
from meterbench.transports.errors import LinkError
from meterbench.transports.trace import BENCH, Exchange
from steps.dtc_flow.requests import DAY

_SOAP_12 = b"http://www.w3.org/2003/05/soap-envelope"
_MANDATORY_HEADER = b'<soap:Header><h:Ticket xmlns:h="urn:example:unknown" soap:mustUnderstand="1"/></soap:Header>'
_FORMS: dict[str, Callable[[SoapCall], bytes]] = {
    "a default namespace": SoapCall.encode,
    "namespace prefixes": lambda call: call.encode(prefixed=True),
    "a byte order mark": lambda call: codecs.BOM_UTF8 + call.encode(),
    "no XML declaration": lambda call: call.encode().partition(b"\n")[2],
    "an optional header": lambda call: _with_header(call, _MANDATORY_HEADER.replace(b'"1"', b'"0"')),
    "an unknown mandatory header": lambda call: _with_header(call, _MANDATORY_HEADER),
    "the namespace of SOAP 1.2": lambda call: call.encode().replace(soap.ENVELOPE.encode(), _SOAP_12),
    "an unknown operation": lambda call: call.encode().replace(b"AsynchRequest", b"NoSuchRequest"),
}


@dataclass(frozen=True)
class Posted:
    response: http.Response
    answer: SoapCall | None
    exchange: Exchange


def _with_header(call: SoapCall, header: bytes) -> bytes:
    return call.encode().replace(b"<soap:Body>", header + b"<soap:Body>")


def _media_type(content_type: str) -> str:
    header = Header()
    header["content-type"] = content_type
    return f"{header.get_content_type()}; {header.get_content_charset('no charset')}"


def _expect_xml(content_type: str, evidence: Exchange) -> None:
    expect(_media_type(content_type), "Content-Type").to_be_one_of(["text/xml; utf-8", "text/xml; utf-16"], evidence)


@given("the concentrator's web service answers")
def service_answers(concentrator: Concentrator) -> None:
    concentrator.parameters()


@when(parsers.parse("the head end posts a request with {form}"), target_fixture="posted")
def post_request(concentrator: Concentrator, form: str) -> Posted:
    call, service = concentrator.request_call("S12", Source="DCF"), concentrator.service
    body = _FORMS[form](call)
    action = call.action if b"AsynchRequest" in body else call.action.replace("Asynch", "NoSuch")
    response, judgement, exchange = service.post(body, action, service.link.timeout, wrong_on_purpose=True)
    return Posted(response, judgement.call if judgement else None, exchange)


@then("the service takes it, with HTTP 200 and text/xml")
def service_takes_it(posted: Posted) -> None:
    expect(posted.response.status, "the HTTP status").to_be(int(HTTPStatus.OK), posted.exchange)
    expect(bool(posted.answer and posted.answer.acknowledges), "the result").to_be(True, posted.exchange)
    _expect_xml(posted.response.content_type, posted.exchange)


@then(parsers.re(r"the service answers with HTTP 500 and a SOAP fault(?: of code (?P<code>\w+))?"))
def service_faults(posted: Posted, code: str | None) -> None:
    answer, evidence = posted.answer, posted.exchange
    expect(answer and answer.operation, "the answer").to_be("Fault", evidence)
    expect(posted.response.status, "the HTTP status").to_be(int(HTTPStatus.INTERNAL_SERVER_ERROR), evidence)
    if answer and code:
        expect(answer.text("faultcode").rpartition(":")[2].partition(".")[0], "faultcode").to_be(code, evidence)


@then("the service does not take it")
def service_refuses(posted: Posted) -> None:
    """A service that also speaks SOAP 1.2 may answer in that, which the bench does not judge."""
    if posted.exchange.received and _SOAP_12 in posted.response.body:
        posted.exchange.received.findings = []
    taken = bool(posted.answer and posted.answer.acknowledges)
    expect(taken, "the result in SOAP 1.1").to_be(False, posted.exchange)


@then("each call to the head end is HTTP/1.1, with text/xml and a SOAPAction in quotes")
def calls_are_well_formed(transaction: Transaction) -> None:
    calls = [(each.http_request, transaction.evidence(each)) for each in transaction.arrivals if each.http_request]
    expect(len(calls), "calls").to_meet(bool(calls), "at least 1", transaction.evidence())
    for request, evidence in calls:
        expect(request.version, "the HTTP version").to_be("1.1", evidence)
        _expect_xml(request.headers.get("content-type", ""), evidence)
        action = request.headers.get("soapaction", "")
        expect(action, "SOAPAction").to_meet(len(action) > 1 and action[0] == action[-1] == '"', "in quotes", evidence)


@when("the head end posts a request to the same port without TLS", target_fixture="posted")
def post_in_the_clear(concentrator: Concentrator) -> Posted:
    call, link = concentrator.request_call("S12", Source="DCF"), concentrator.service.link
    scheme, _, rest = link.url.partition("://")
    expect(scheme, "the link of a concentrator that declares https").to_be("https")
    host, slash, path = rest.partition("/")
    url = f"http://{host if host.rpartition(':')[2].isdecimal() else f'{host}:443'}{slash}{path}"
    sent = link.trace.record(BENCH, link.device, call.encode(), "AsynchRequest without TLS")
    try:
        response = http.post(url, call.action, sent.content, link.timeout)
    except LinkError:
        return Posted(http.Response(0), None, Exchange(sent))
    received = link.trace.record(link.device, BENCH, response.body[:1024], f"HTTP {response.status}")
    served = b"AsynchRequestResult" in response.body
    return Posted(response, call.response(True) if served else None, Exchange(sent, received))


@when(
    parsers.re(r"the head end asks synchronously for S01 of each meter(?P<past>, with a timeframe of last year)?"),
    target_fixture="instant_values",
)
def ask_synchronously(concentrator: Concentrator, meter_ids: list[str], past: str | None) -> Answer:
    start = concentrator.now() - 365 * DAY if past else None
    return concentrator.ask_now("S01", meter_ids, start, start and start + DAY)


@when("the head end asks synchronously for S01 of meter 1", target_fixture="instant_values")
def ask_one_synchronously(concentrator: Concentrator, meter_ids: list[str]) -> Answer:
    return concentrator.ask_now("S01", meter_ids[:1])


@then(parsers.re(r"the result has instant values of (?:each meter|meter (?P<number>\d))"))
def result_has_values(instant_values: Answer, meter_ids: list[str], number: str | None) -> None:
    for meter_id in [meter_ids[int(number) - 1]] if number else meter_ids:
        records = instant_values.report.records(meter_id)
        expect(len(records), f"S01 records of {meter_id}").to_meet(bool(records), "at least 1", instant_values.exchange)


@then(parsers.parse("the result came within {seconds:d} s"))
def result_came_within(instant_values: Answer, seconds: int) -> None:
    sent, received = instant_values.exchange.sent, instant_values.exchange.received
    assert sent and received
    took = received.time - sent.time
    expect(f"{took:.0f} s", "the wait for the result").to_meet(
        took < seconds, f"less than {seconds} s", instant_values.exchange
    )


@then(parsers.parse("the result has an error for meter {number:d}"))
def result_has_error(instant_values: Answer, meter_ids: list[str], number: int) -> None:
    categories = [part.fields.get("ErrCat") for part in instant_values.report.parts(meter_ids[number - 1])]
    expect(categories, f"ErrCat of meter {number}").to_meet(any(categories), "one", instant_values.exchange)
