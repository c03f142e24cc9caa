"""The declaration: what a vendor claims that a device supports. It holds no secrets."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from meterbench.lab.option_values import OptionValue as OptionValue
from meterbench.lab.option_values import checked
from meterbench.lab.samples import ObisText, Samples
from meterbench.lab.toml_files import Table, Word, one_of, spelled
from meterbench.protocols.dlms.acse import Mechanism
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.security import Protection
from meterbench.specs.conditions import all_hold
from meterbench.specs.obis import Obis
from meterbench.specs.object_model import ObjectSpec, model_for, object_model
from meterbench.specs.vocabulary import (
    CLIENT_ROLES,
    CONSISTENCY_RULES,
    OPTIONS,
    PROFILES,
    PUBLIC_CLIENT_ADDRESS,
)
from meterbench.user_input import unknown

ClientName = Annotated[str, one_of("client", CLIENT_ROLES)]
_MECHANISMS = ("none", "low", "hls-gmac")
_PROTECTIONS = tuple(str(each) for each in Protection.__members__.values())
_SERVICES = Conformance(sum(Conformance)).names


class Product(Table):
    manufacturer: str = ""
    model: str = ""
    firmware: str = ""


class DeclaredClient(Table):
    address: int = Field(ge=1, le=0xFFFF)
    authentication: Annotated[str, one_of("authentication", _MECHANISMS)] = "none"
    security: Annotated[str, one_of("security", _PROTECTIONS)] = "none"
    ciphering: Annotated[str, one_of("ciphering", ("service-specific", "general"))] = "service-specific"
    counter: ObisText | None = None
    broadcast_counter: ObisText | None = None
    security_setup: ObisText | None = None
    # It sends no AARQ.
    pre_established: bool = False
    services: list[Annotated[str, one_of("service", _SERVICES)]] | None = None
    # The client's whole object list: OBIS codes by class id.
    objects: dict[Annotated[int, Field(ge=1, le=0xFFFF)], list[ObisText]] | None = None

    @property
    def mechanism(self) -> Mechanism:
        return Mechanism.named(self.authentication)

    @property
    def protection(self) -> Protection:
        return Protection.named(self.security)

    @property
    def uses_keys(self) -> bool:
        return self.mechanism is Mechanism.HLS_GMAC or bool(self.protection)

    @model_validator(mode="after")
    def _counter_with_keys(self) -> Self:
        if self.uses_keys and not self.counter and not self.pre_established:
            raise ValueError("a client with keys needs `counter`, the OBIS code of the meter's receive counter")
        return self


class Declaration(Table):
    format: Literal[1]
    profiles: list[Annotated[str, one_of("profile", PROFILES)]] = Field(min_length=1)
    product: Product = Product()
    options: dict[Word, OptionValue] = Field(default_factory=dict)
    clients: dict[ClientName, DeclaredClient] = Field(
        default_factory=lambda: {"public": DeclaredClient(address=PUBLIC_CLIENT_ADDRESS)}
    )
    samples: Samples = Samples()
    # Objects beyond those that the profile demands: OBIS codes by class id.
    optional_objects: dict[Annotated[int, Field(ge=1, le=0xFFFF)], list[ObisText]] = Field(default_factory=dict)

    @field_validator("options", mode="before")
    @classmethod
    def _known_options(cls, options: Any) -> Any:
        if not isinstance(options, dict):
            return options
        for name in options:
            if spelled(name) not in _declarable():
                raise ValueError(str(unknown("option", name, _declarable())))
        return {name: checked(OPTIONS[spelled(name)], value) for name, value in options.items()}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len({PROFILES[name].device for name in self.profiles}) > 1:
            raise ValueError("profiles: a device cannot be both a meter and a concentrator")
        for name in self.options:
            if not OPTIONS[name].derived and not self.all_profiles & set(OPTIONS[name].profiles):
                raise ValueError(
                    f"options.{name} belongs to profile {OPTIONS[name].profiles[0]}, which is not declared"
                )
        if len({client.address for client in self.clients.values()}) < len(self.clients):
            raise ValueError("clients: two clients have the same address")
        management = self.clients.get("management")
        for name in ("ciphered-push", "dedicated-key"):
            if self.options.get(name) and not (management and management.protection):
                raise ValueError(f"options.{name} needs a management client with security")
        for name in ("key-transfer", "policy-change"):
            if self.options.get(name) and not (management and management.uses_keys):
                raise ValueError(f"options.{name} needs a management client with keys")
            if self.options.get(name) and "security-setup" not in self.options:
                raise ValueError(f"options.{name} needs options.security-setup, the version of that object")
        self.options.update({name: holders for name, holders in self._derived_options().items() if holders})
        for rule in CONSISTENCY_RULES.values():
            if self.meets(*rule.when) and not self.meets(*rule.requires):
                raise ValueError(
                    f"options: {' and '.join(rule.when)} needs {' and '.join(rule.requires)}: {rule.reason}"
                )
        if "object-codes" in self.options:
            # It raises ValueError for a code that is none, or that two objects have.
            model_for(self.object_model, self.traits)
        return self

    def _derived_options(self) -> dict[str, list[str]]:
        def clients(test: Callable[[DeclaredClient], object]) -> list[str]:
            return [name for name, client in self.clients.items() if test(client)]

        return {
            "authenticated-client": clients(lambda client: client.mechanism),
            "password-client": clients(lambda client: client.mechanism is Mechanism.LOW),
            "gmac-client": clients(lambda client: client.mechanism is Mechanism.HLS_GMAC),
            "ciphered-client": clients(lambda client: client.protection),
            "tagged-client": clients(lambda client: Protection.AUTHENTICATED in client.protection),
            "encrypted-client": clients(lambda client: Protection.ENCRYPTED in client.protection),
            "optional-objects": [code for codes in self.optional_objects.values() for code in codes],
            "sample": [name for name, sample in self.samples if sample],
        }

    @property
    def security_setup(self) -> Obis:
        """That of the management client."""
        declared = self.clients["management"].security_setup if "management" in self.clients else None
        return Obis.parse(declared) if declared else object_model("cosem")["security-setup"].obis

    @property
    def security_setup_version(self) -> int:
        return int(str(self.options.get("security-setup", 0)))

    @property
    def all_profiles(self) -> set[str]:
        return {each for name in self.profiles for each in (name, *PROFILES[name].builds_on)}

    @property
    def is_concentrator(self) -> bool:
        return PROFILES[self.profiles[0]].device == "concentrator"

    @property
    def object_model(self) -> str:
        """That of the most specific profile."""
        bases = {base for name in self.profiles for base in PROFILES[name].builds_on}
        return PROFILES[next((name for name in self.profiles if name not in (*bases, "interop")), "dlms")].objects

    @property
    def traits(self) -> dict[str, object]:
        """What conditions are tested against: the options, and the names of the clients and profiles."""
        return {**self.options, "client": list(self.clients), "profile": list(self.all_profiles)}

    def meets(self, *conditions: str) -> bool:
        return all_hold(conditions, self.traits)

    @property
    def objects(self) -> dict[str, ObjectSpec]:
        """Those of the object model that a meter with these options has."""
        return model_for(self.object_model, self.traits).objects

    def claims(self) -> dict[str, OptionValue | None]:
        """Every option of the declared profiles, by the name under which steps observe it."""
        claims: dict[str, OptionValue | None] = {
            name: self.options.get(name) for name in _declarable() if self.all_profiles & set(OPTIONS[name].profiles)
        }
        if self.optional_objects:
            claims["optional-objects"] = self.options.get("optional-objects")
        for name, client in ({} if self.is_concentrator else self.clients).items():
            claims[f"clients.{name}.authentication"] = client.authentication
            claims[f"clients.{name}.security"] = client.security
            claims[f"clients.{name}.services"] = client.services and sorted(client.services)
        return claims


def _declarable() -> list[str]:
    return [name for name, option in OPTIONS.items() if not option.derived]
