"""The breaker of class 75, whose modes are not those of class 70."""

from meterbench.clients.breaker import Breaker, BreakerPosition
from meterbench.clients.errors import Refused
from meterbench.clients.safety.site import Site
from meterbench.protocols.dlms.objects import ControlState

MODE_WITH_ALL_TRANSITIONS = 1


class EnergaBreakerPosition(BreakerPosition):
    kind: str = "energa-breaker"

    def client(self, site: Site) -> Breaker:
        return EnergaBreaker(site.meter, self.spec(self.class_id, "energa"), site.clock, move_seconds=self.move_seconds)


class EnergaBreaker(Breaker):
    position = EnergaBreakerPosition

    def open_and_reconnect(self) -> ControlState:
        """The state in which a reconnect command leaves the open breaker. The text allows two."""
        self.set_mode(MODE_WITH_ALL_TRANSITIONS)
        self._command("remote_disconnect", ControlState.DISCONNECTED)
        self._invoke("remote_reconnect")
        return self.state_after_moving_to(ControlState.READY_FOR_RECONNECTION)

    def _reach(self, state: ControlState, final_mode: int) -> None:
        if self.state() != state:
            self._write_mode(MODE_WITH_ALL_TRANSITIONS)
            if state is ControlState.DISCONNECTED:
                self._command("remote_disconnect", state)
            elif self.state() is not ControlState.READY_FOR_RECONNECTION:
                self.open_and_reconnect()
            if state is ControlState.CONNECTED:
                self._command("remote_reconnect", state)
            if self.state() != state:
                raise Refused(f"no command makes the breaker {state.words}", self.meter.last_exchange)
        self._write_mode(final_mode)
