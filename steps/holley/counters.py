"""The frame counters of a DTSD545, at the end of their range."""

from pytest_bdd import then

from meterbench.clients.probing import Outcome
from meterbench.results.checks import expect
from steps.refusals import expect_service


@then("the first of these requests is served")
def first_is_served(dedicated_reads: dict[str, Outcome]) -> None:
    name, outcome = next(iter(dedicated_reads.items()))
    expect_service(outcome, f"the answer to {name}")


@then("the others should be served")
def others_should_be_served(dedicated_reads: dict[str, Outcome]) -> None:
    for name, outcome in list(dedicated_reads.items())[1:]:
        answer = expect(outcome.text, f"the answer to {name}", inferred=True)
        answer.to_meet(not outcome.refused, "the service", outcome.exchange)
