from meterbench.extending import CosemObject, Data, DataType, Event, behaviour


@behaviour("acme-door-counter")
class DoorCounter(CosemObject):
    openings = 0

    def hear(self, event: Event) -> None:
        if event.name == "stimulus" and event["stimulus"] == "cabinet-door" and self.counts(event["state"]):
            self.openings += 1

    def counts(self, state: str) -> bool:
        return state == "open"

    def read_value(self) -> Data:
        return Data(DataType.LONG_UNSIGNED, self.openings)
