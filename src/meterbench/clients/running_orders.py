"""Stops an order that a concentrator is still retrying, since it would change a meter that has been put back."""

from meterbench.clients.concentrator_calls import ConcentratorCalls
from meterbench.clients.errors import Refused
from meterbench.clients.safety.remedies import Remedy, Stage
from meterbench.clients.safety.site import Site
from meterbench.protocols.stg.messages import Record
from meterbench.transports.errors import LinkError

_CANCEL = "0"
_POLL_SECONDS = 2


class RunningOrder(Remedy):
    # Before a line that the case has cut is joined again, and before the keys are looked for.
    stage = Stage.WORLD
    # The concentrator checks its id in each call.
    needs_identity = False

    kind: str = "running-order"
    request_id: int

    def put_back(self, site: Site) -> None:
        concentrator = site.concentrator
        try:
            queued = self._is_queued(concentrator)
        except LinkError:
            # Its mains may have only just come back.
            concentrator.wait_until_up()
            queued = self._is_queued(concentrator)
        if not queued:
            return
        entry = Record("Orders", {"IdPet": str(self.request_id), "Action": _CANCEL})
        order = concentrator.order("D11", [Record("D11", {"Fh": concentrator.timestamp(concentrator.now())}, [entry])])
        deadline = concentrator.clock.now() + concentrator.patience
        while self._is_queued(concentrator):
            if concentrator.clock.now() > deadline:
                raise Refused("G10 still lists the order after a D11 that cancels it", order.evidence(order.closing))
            concentrator.clock.sleep(_POLL_SECONDS)

    def _is_queued(self, concentrator: ConcentratorCalls) -> bool:
        answer = concentrator.ask("G10", priority=0)
        if not answer.reports("G10"):
            raise Refused("the concentrator sent no G10", answer.evidence(answer.closing))
        orders = (each for report in answer.content("G10") for each in report.all("Order"))
        return any(each.fields.get("IdPet") == str(self.request_id) for each in orders)
