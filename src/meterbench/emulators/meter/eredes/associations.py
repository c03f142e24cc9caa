"""The association object of each client."""

from meterbench.emulators.meter.associations import ClientAssociation
from meterbench.emulators.meter.behaviours import behaviour


@behaviour("eredes-association")
class NamedAssociation(ClientAssociation):
    """That of a client which the declaration leaves out shows only its name."""

    def has(self, name: str) -> bool:
        return super().has(name) and (name == "logical_name" or self.facts["client"] in self.meter.clients)
