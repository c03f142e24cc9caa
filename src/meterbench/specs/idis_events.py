"""The IDIS events (table 47)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from meterbench.specs.files import load

_DOCUMENT = load("idis_events")
LOG_CLEARED: int = _DOCUMENT["cleared"]
MANUFACTURER_SPECIFIC = range(_DOCUMENT["manufacturer_specific"][0], _DOCUMENT["manufacturer_specific"][1] + 1)
MBUS_CHANNELS = range(1, _DOCUMENT["channels"] + 1)


@dataclass(frozen=True)
class Event:
    name: str
    # Its name without the channel, as `optional-events` has it.
    family: str
    code: int
    log: str
    mandatory: str | None
    until: str | None

    def is_mandatory(self, options: Mapping[str, object]) -> bool:
        extensions = options.get("extensions")
        return self.mandatory is not None and self.mandatory in (
            "all",
            options.get("medium"),
            *(extensions if isinstance(extensions, list) else ()),
        )


def _events() -> Iterator[Event]:
    for log, entries in _DOCUMENT["logs"].items():
        for name, entry in entries.items():
            code, mandatory, until = entry["code"], entry.get("mandatory"), entry.get("until")
            if not entry.get("per_channel"):
                yield Event(name, name, code, log, mandatory, until)
                continue
            for channel in MBUS_CHANNELS:
                own_code = code + (channel - 1) * _DOCUMENT["channel_step"]
                own_log = f"{log}{channel}" if log.endswith("-") else log
                yield Event(f"{name}-{channel}", name, own_code, own_log, mandatory, until and f"{until}-{channel}")


EVENTS = {event.name: event for event in _events()}
LOGS = tuple(dict.fromkeys(event.log for event in EVENTS.values()))


def events_of(log: str) -> list[Event]:
    return [event for event in EVENTS.values() if event.log == log]
