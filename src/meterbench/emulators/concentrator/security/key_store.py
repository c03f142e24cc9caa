"""The keys that the concentrator holds for each secure meter, and the state of its clients (8.20.2.2)."""

from dataclasses import dataclass, field, replace

from meterbench.clients.association import Credentials
from meterbench.clients.meter import MeterAccess
from meterbench.clients.secure_clients import credentials_of, secrets_in
from meterbench.emulators.concentrator.meters.registration import Doorkeeper
from meterbench.lab.client_secrets import TEST_SECRETS
from meterbench.protocols.stg.key_orders import Delivered, KeyNeed, KeyState, Material
from meterbench.protocols.stg.statuses import MeterError
from meterbench.specs.dtc_security import BROADCAST, CLIENTS, GENERAL, MASTER_KEY, SHARED_KEYS, Secret, secret_of
from meterbench.specs.vocabulary import PUBLIC_CLIENT_ADDRESS

_NETWORK_ERRORS = 2
_PENDING = (KeyNeed.KEYS_RESET, KeyNeed.KEYS_UNKNOWN)


@dataclass
class SecureMeter:
    """`needs` has an entry for each client that does not work."""

    held: dict[Secret, Material] = field(default_factory=dict)
    needs: dict[str, KeyNeed] = field(default_factory=dict)

    def credentials(self, client: str) -> Credentials:
        values = {secret: each.value for secret, each in self.held.items()}
        if TEST_SECRETS.password:
            # The factory's, which a meter keeps until it is given another.
            values.setdefault(secret_of(client, "password"), TEST_SECRETS.password.get_secret_value())
        return credentials_of(client, values, secured=self.needs.get(client) is not KeyNeed.KEYS_RESET)

    def has_keys(self, client: str) -> bool:
        return all(secret_of(client, kind) in self.held for kind in ("encryption", "authentication"))


class KeyStore(Doorkeeper):
    """It starts with the keys of the meters that are in service. Its own broadcast keys are theirs."""

    def start(self) -> None:
        self.meters: dict[str, SecureMeter] = {}
        # New meters, of which it is not yet known whether they are secure.
        self.unexamined: set[str] = set()
        # None while it has keys that no meter of the lab shares.
        self.broadcast_keys: dict[Secret, Material] | None = None
        for meter_id, access in self.dtc.power_line.items():
            if GENERAL in access.clients:
                given = (secrets_in(name, access.clients[name]) for name in CLIENTS if name in access.clients)
                held = {secret: Material(value) for each in given for secret, value in each.items()}
                self.meters[meter_id] = meter = SecureMeter(held)
                meter.needs = {name: KeyNeed.KEYS_UNKNOWN for name in CLIENTS if not meter.has_keys(name)}
                self.broadcast_keys = self.broadcast_keys or {key: held[key] for key in SHARED_KEYS if key in held}

    def meter_registered(self, meter_id: str) -> None:
        self.unexamined.add(meter_id)

    def meter_removed(self, meter_id: str) -> None:
        self.meters.pop(meter_id, None)
        self.unexamined.discard(meter_id)

    def keep(self, meter_id: str, secrets: Delivered) -> None:
        self.meters[meter_id].held |= {secret: each for secret, each in secrets.items() if secret is not MASTER_KEY}

    def states(self, meter_id: str) -> dict[str, KeyState]:
        """Empty for a meter without security."""
        meter = self.meters.get(meter_id)
        return {name: self.state_for(meter.needs.get(name)) for name in CLIENTS} if meter else {}

    def state_for(self, need: KeyNeed | None) -> KeyState:
        if need in (None, KeyNeed.BROADCAST_KEYS):
            return KeyState.ACTIVATED
        return KeyState.KEY_PENDING if need in _PENDING else KeyState.KEY_WRONG

    def works(self, meter_id: str, client: str) -> bool:
        return self.states(meter_id).get(client, KeyState.ACTIVATED) is KeyState.ACTIVATED

    def gives_access_to(self, meter_id: str) -> bool:
        return meter_id not in self.unexamined and self.works(meter_id, GENERAL)

    def has_finished_with(self, meter_id: str) -> bool:
        return self.gives_access_to(meter_id) and self.works(meter_id, BROADCAST)

    def bars_access(self, meter_id: str) -> MeterError | None:
        return self.obstacle(meter_id, GENERAL)

    def obstacle(self, meter_id: str, client: str) -> MeterError | None:
        codes = {KeyState.KEY_PENDING: CLIENTS[client].pending, KeyState.KEY_WRONG: CLIENTS[client].wrong}
        code = codes.get(self.states(meter_id).get(client, KeyState.ACTIVATED))
        return MeterError(_NETWORK_ERRORS, code) if code else None

    def access_to(self, meter_id: str, access: MeterAccess) -> MeterAccess:
        if (meter := self.meters.get(meter_id)) is None:
            # The concentrator has no keys but those that it was given.
            return replace(access, clients={name: each for name, each in access.clients.items() if name not in CLIENTS})
        usable = [name for name in CLIENTS if meter.has_keys(name) or meter.needs.get(name) is KeyNeed.KEYS_RESET]
        clients = {name: meter.credentials(name) for name in usable}
        return replace(access, clients={"public": Credentials(PUBLIC_CLIENT_ADDRESS), **clients})
