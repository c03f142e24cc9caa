"""The concentrator's own clock, which T05 sets from an NTP server."""

from pytest_bdd import given, parsers, then

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.ntp_server import NtpServer
from meterbench.clients.transaction import Transaction
from meterbench.results.checks import expect
from meterbench.specs.vocabulary import Change

_NTP_PORT = 123
_WITHIN_SECONDS = 3


@given(parsers.parse("the concentrator's NTP server is {seconds:d} s ahead of it"))
def serve_other_time(concentrator: Concentrator, time_server: tuple[NtpServer, int], seconds: int) -> None:
    (server, port), clock = time_server, concentrator.clock
    concentrator.changes.require(Change.CLOCK, "moving the concentrator's clock")
    lead = concentrator.now() - clock.now()
    # The true time at first, since a new address may itself make the concentrator ask.
    server.set_time(clock.now() + lead)
    concentrator.configure({"IPNTP": server.address if port == _NTP_PORT else f"{server.address}:{port}"})

    def restore() -> None:
        server.set_time(clock.now() + lead)
        concentrator.command("T05", Change.CLOCK)

    concentrator.changes.on_undo(f"the clock of {concentrator.id}", restore)
    server.set_time(clock.now() + lead + seconds)


@then("the concentrator's clock agrees with that server")
def clock_agrees(concentrator: Concentrator, time_server: tuple[NtpServer, int], order: Transaction) -> None:
    concentrator.parameters(fresh=True)
    apart = expect(round(concentrator.now() - time_server[0].now(), 1), "its clock against the server's")
    apart.to_lie_between(-_WITHIN_SECONDS, _WITHIN_SECONDS, "s", order.evidence(order.closing))
