"""B31: the present keys of meters, and the concentrator's own broadcast keys (12.1, 16.6.9, 16.6.11)."""

from functools import partial

from meterbench.emulators.concentrator.delivery import Delivery
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.parts import Part, own_order
from meterbench.emulators.concentrator.security.examination import Examination
from meterbench.emulators.concentrator.security.key_store import KeyStore, SecureMeter
from meterbench.emulators.concentrator.work import Rejected, Work
from meterbench.protocols.dlms.security import KEY_SIZE
from meterbench.protocols.stg.key_orders import Delivered, read_secrets
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.specs.dtc_security import SHARED_KEYS, bit_field


def well_formed_secrets(record: Record) -> Delivered | None:
    try:
        secrets = read_secrets(record)
    except LookupError:
        return None
    return secrets if all(len(each.value) == KEY_SIZE for key, each in secrets.items() if key.type) else None


class KeyDelivery(Part):
    @own_order("B31")
    def take(self, work: Work, order: Message) -> Job[RequestStatus]:
        given = [(each.fields.get("CntId") or self.dtc.id, well_formed_secrets(each)) for each in order.content]
        if not all(secrets for _, secrets in given):
            raise Rejected
        known = [(owner, secrets) for owner, secrets in given if owner == self.dtc.id or owner in self.dtc.meters]
        for owner, secrets in known:
            if owner == self.dtc.id:
                yield from self.take_own(work, secrets or {})
            else:
                self.take_for_meter(owner, secrets or {})
        if len(known) == len(given):
            return RequestStatus.SUCCESS
        return RequestStatus.PARTIALLY_APPLIED if known else RequestStatus.UNKNOWN_METER

    def take_for_meter(self, meter_id: str, secrets: Delivered) -> None:
        store = self.dtc.part(KeyStore)
        store.meters.setdefault(meter_id, SecureMeter())
        store.keep(meter_id, secrets)
        self.dtc.jobs.soon(partial(self.dtc.part(Examination).follow_up, meter_id))

    def take_own(self, work: Work, secrets: Delivered) -> Job[None]:
        store = self.dtc.part(KeyStore)
        keys = (store.broadcast_keys or {}) | {key: secrets[key] for key in SHARED_KEYS if key in secrets}
        if len(keys) < len(SHARED_KEYS):
            raise Rejected
        store.broadcast_keys = keys
        yield from self.confirm(work, secrets)
        self.spread()

    def confirm(self, work: Work, secrets: Delivered) -> Job[object]:
        fields = {
            "Fh": self.dtc.timestamp(),
            "DTCBroBitField": bit_field(key.bit for key in SHARED_KEYS if key in secrets),
        }
        return self.dtc.part(Delivery).send(
            work, Message("P05", work.to.request_id, self.dtc.id, [Record("P05", fields)])
        )

    def spread(self) -> None:
        """Each meter that has other broadcast keys needs a B32."""
        for meter_id in self.dtc.part(KeyStore).meters:
            self.dtc.jobs.soon(partial(self.dtc.part(Examination).follow_up, meter_id))
