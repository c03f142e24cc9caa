"""The IDIS alarms."""

from dataclasses import dataclass

from meterbench.specs.files import load

ALARM_REGISTERS = (1, 2)


@dataclass(frozen=True)
class Alarm:
    name: str
    register: int
    bit: int
    codes: tuple[int, ...]
    stimulus: str = ""
    state: str = ""

    @property
    def mask(self) -> int:
        return 1 << self.bit


ALARMS = {name: Alarm(name, **entry | {"codes": tuple(entry["codes"])}) for name, entry in load("alarms").items()}
ALARM_OF_CODE = {code: alarm for alarm in ALARMS.values() for code in alarm.codes}
