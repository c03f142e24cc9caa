"""Asks the head end for keys and passwords: S31, P01, P02 and P03 (13.1 to 13.4), and T06, T09 and T11."""

from collections.abc import Callable

from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.parts import Part, command
from meterbench.emulators.concentrator.security.key_store import KeyStore, SecureMeter
from meterbench.emulators.concentrator.work import Work
from meterbench.protocols.stg.key_orders import KeyNeed, KeyState
from meterbench.protocols.stg.messages import Record, meter_part
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.specs.dtc_security import (
    CLIENTS,
    GENERAL,
    OPTICAL_PASSWORDS,
    SHARED_KEYS,
    Secret,
    bit_field,
    secrets_of,
)


class KeyRequests(Part):
    def start(self) -> None:
        # Only the newest request for a meter, or for the concentrator itself, is repeated.
        self._newest: dict[str, object] = {}

    @property
    def store(self) -> KeyStore:
        return self.dtc.part(KeyStore)

    def ask_for(self, meter_id: str) -> None:
        if self.meter_request(meter_id):
            self._keep_asking(meter_id, "S31", lambda: self.meter_request(meter_id))

    def meter_request(self, meter_id: str) -> list[Record]:
        secure = self.store.meters.get(meter_id)
        if secure is None or not secure.needs:
            return []
        records = [
            Record(
                "S31",
                {"Fh": self.dtc.timestamp(), "Status": str(self.status(need))},
                [self.access_record(secure, client) for client in CLIENTS if secure.needs.get(client) is need],
            )
            for need in dict.fromkeys(secure.needs[client] for client in CLIENTS if client in secure.needs)
        ]
        return [meter_part(meter_id, records)]

    def status(self, need: KeyNeed) -> int:
        return need.value

    def wanted(self, client: str, need: KeyNeed) -> list[Secret]:
        return list(SHARED_KEYS) if need is KeyNeed.BROADCAST_KEYS else [key for key in secrets_of(client) if key.type]

    def current_keys(self, secure: SecureMeter, client: str) -> list[Record]:
        held = (key for key in secrets_of(client) if key.type and key in secure.held)
        return [Record("CDTSecCur", {"KeyId": str(secure.held[key].key_id), "KeyType": key.type}) for key in held]

    def access_record(self, secure: SecureMeter, client: str) -> Record:
        wanted = bit_field(key.bit for key in self.wanted(client, secure.needs[client]))
        return Record(
            "DASec", {"ClientId": str(CLIENTS[client].id), "KeyRequest": wanted}, self.current_keys(secure, client)
        )

    def own_request(self) -> list[Record]:
        fields = {"Fh": self.dtc.timestamp(), "DTCBroBitField": bit_field(key.bit for key in SHARED_KEYS)}
        return [Record("P01", fields)] if self.store.broadcast_keys == {} else []

    def booted(self) -> None:
        if self.own_request():
            self._keep_asking(self.dtc.id, "P01", self.own_request)

    def stimulated(self, stimulus: str, state: str) -> None:
        if (stimulus, state) == ("broadcast-keys", "erased"):
            self.store.broadcast_keys = {}
        elif (stimulus, state) == ("public-key-request", "made"):
            self.ask_for_public_keys()

    def ask_for_public_keys(self) -> None:
        if parts := [meter_part(each, [Record("P03", {"Fh": self.dtc.timestamp()})]) for each in self.store.meters]:
            self.dtc.jobs.start(self.dtc.uplink.notify("P03", parts))

    def ask_for_passwords(self, meter_id: str) -> Job[bool]:
        fields = {"Fh": self.dtc.timestamp(), "MeterOptBitField": bit_field(range(len(OPTICAL_PASSWORDS)))}
        return self.dtc.uplink.notify("P02", [meter_part(meter_id, [Record("P02", fields)])])

    def pause_after(self, acknowledged: bool) -> float | None:
        """None ends the asking."""
        settings = self.dtc.settings
        return max(settings["HESKeyMngTimeout"] * 60 if acknowledged else settings["TimeBetwFtp"], 1)

    def _keep_asking(self, subject: str, report: str, content: Callable[[], list[Record]]) -> None:
        self._newest[subject] = token = object()

        def ask() -> Job[None]:
            while self._newest[subject] is token and (records := content()):
                acknowledged = yield from self.dtc.uplink.notify(report, records)
                if (pause := self.pause_after(acknowledged)) is None:
                    return
                yield pause

        self.dtc.jobs.start(ask())

    def excludes(self, meter_id: str, task: str, report: str) -> bool:
        if self.store.works(meter_id, GENERAL):
            return False
        self.ask_for(meter_id)
        return True

    @command("T06")
    def forget_keys(self, work: Work) -> RequestStatus:
        for meter_id in self.store.meters:
            self.store.meters[meter_id] = SecureMeter(needs=dict.fromkeys(CLIENTS, KeyNeed.KEYS_UNKNOWN))
            self.ask_for(meter_id)
        return RequestStatus.SUCCESS

    @command("T09")
    def remove_pending(self, work: Work) -> RequestStatus:
        for meter_id in list(self.store.meters):
            if KeyState.KEY_PENDING in self.store.states(meter_id).values():
                self.dtc.meters.remove(meter_id)
        return RequestStatus.SUCCESS

    @command("T11")
    def ask_again(self, work: Work) -> RequestStatus:
        for meter_id in self.store.meters:
            self.ask_for(meter_id)
        return RequestStatus.SUCCESS
