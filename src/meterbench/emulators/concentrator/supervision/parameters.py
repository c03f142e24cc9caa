"""The supervision meter's parameters, which B09 changes and S06 shows (8.2)."""

from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.parts import Part
from meterbench.emulators.concentrator.supervision.load_profile import SupervisionProfile
from meterbench.emulators.concentrator.supervision.measurement import SupervisionMeter
from meterbench.protocols.stg import statuses
from meterbench.specs.dtc_schemas import outline
from meterbench.specs.dtc_supervision import supervision_meter_id

_DAY = 86400
_PERIODS = ("Per", "DemandIntP")


class SupervisionParameters(Part):
    """Ip is not kept: it is CurrentRatio times Is, so that B07 and B09 change the same thing."""

    def start(self) -> None:
        self._transformers = {"Tp": 230, "Ts": 230, "Is": 5}

    def current_ratio(self) -> float:
        return float(self.dtc.settings.text("CurrentRatio"))

    def values(self) -> dict[str, int]:
        return self._transformers | {
            "Ip": round(self.current_ratio() * self._transformers["Is"]),
            "Per": self.dtc.part(SupervisionProfile).period,
            "DemandIntP": self.dtc.part(SupervisionMeter).demand_seconds,
        }

    def change(self, fields: dict[str, str]) -> None:
        values = self.values()
        if not all(name in values and text.isdecimal() and int(text) for name, text in fields.items()):
            raise MeterFailure(statuses.REJECTED_BY_METER)
        values |= {name: int(text) for name, text in fields.items()}
        if any(values[name] % 60 or _DAY % values[name] for name in _PERIODS):
            raise MeterFailure(statuses.REJECTED_BY_METER)
        self._transformers = {name: values[name] for name in self._transformers}
        if fields.keys() & {"Ip", "Is"}:
            self.dtc.settings.put("CurrentRatio", f"{values['Ip'] / values['Is']:.10g}")
        self.dtc.part(SupervisionProfile).set_period(values["Per"])
        self.dtc.part(SupervisionMeter).demand_seconds = values["DemandIntP"]

    def report(self) -> dict[str, str]:
        """What a supervision meter does not have is empty."""
        own = {
            "Fh": self.dtc.timestamp(),
            "NS": supervision_meter_id(self.dtc.id)[3:],
            "Vf": self.dtc.settings.text("Vf"),
            **{name: str(value) for name, value in self.values().items()},
        }
        shape = outline("S06").roots["Report"].children["Cnc"].children["Cnt"].children["S06"]
        return dict.fromkeys(shape.fields, "") | own
