"""B28: resets, the lighting relays and the clock (9.8)."""

from functools import partial

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.collector import ALL_KINDS, Collector
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.meter_data.execution import Check, Execution, Step
from meterbench.emulators.concentrator.meter_data.meter_events import MeterEvents
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.parts import Part, meter_order
from meterbench.emulators.concentrator.reports import ReportMaker
from meterbench.protocols.dlms.data import Data, integer, long_unsigned
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.objects import ControlState
from meterbench.protocols.dlms.profile import Row
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc import RESET_ALL_CONTRACTS
from meterbench.specs.dtc_fields import (
    ACTIONS,
    CONTRACTS,
    LIGHTING_OUTPUTS,
    PROFILES_OF_REPORT,
    EventLogSpec,
    fields_of,
    place,
)
from meterbench.specs.obis import Attribute, Method
from meterbench.specs.vocabulary import Change

_RESET, _EXTENDED_REGISTER, _CAPTURE_TIME = 1, 4, 5
_SWITCH_OFF = 1


class MeterActions(Part):
    @meter_order("B28")
    def act(self, turn: Turn, record: Record) -> Job[None]:
        actions = self.actions(record)
        if actions.pop("CfgDBRst", None) is not None:
            self.reset_database(turn.meter_id)
        return self.dtc.part(Execution).run(turn, [self.step(name, number) for name, number in actions.items()])

    def actions(self, record: Record) -> dict[str, int]:
        return {name: int(text) for name, text in record.fields.items()}

    def step(self, name: str, number: int) -> Step:
        match name:
            case "MBRst":
                return partial(self.end_billing, number)
            case "AlRst" | "ErrRst":
                return partial(self.reset_flags, ACTIONS[name].method)
            case "DRst" | "QoSRst":
                return partial(self.reset_globally, name)
            case "PLOut1" | "PLOut2":
                return partial(self.switch_relay, LIGHTING_OUTPUTS[int(name[-1])]["relay"], number)
        return {"EvRst": self.clear_logs, "MaxPowRst": self.reset_maximums, "ClkSync": self.set_clock}[name]

    def reset_database(self, meter_id: str) -> None:
        self.dtc.part(Collector).invalidate(meter_id, ALL_KINDS)

    def end_billing(self, script: int, meter: Meter) -> Check:
        profiles = [each for each in PROFILES_OF_REPORT["S04"] if script in (each.contract, RESET_ALL_CONTRACTS)]
        window, collect = self.dtc.part(ReportMaker).around_now(), self.dtc.part(Collector).collect

        def entries(of: Meter) -> list[list[Row]]:
            return [collect(of, profile, window)[1] for profile in profiles]

        before = entries(meter)
        meter.invoke(ACTIONS["MBRst"].method, long_unsigned(script), Change.DATA)
        return lambda later: all(new != old for new, old in zip(entries(later), before, strict=True))

    def reset_flags(self, method: Method, meter: Meter) -> Check:
        meter.invoke(method, integer(0), Change.DATA)
        return lambda later: later.get(Attribute(method.class_id, method.obis, 2)).integer == 0

    def reset_globally(self, name: str, meter: Meter) -> Check:
        """Both scripts clear the count of sags."""
        meter.invoke(ACTIONS[name].method, self.script(name), Change.DATA)
        return lambda later: later.get(fields_of("S08")["NsubTt"].attribute).integer == 0

    def script(self, name: str) -> Data:
        return long_unsigned(ACTIONS[name].script or 0)

    def switch_relay(self, state: Attribute, method: int, meter: Meter) -> Check:
        meter.invoke(Method(state.class_id, state.obis, method), integer(0), Change.SUPPLY)
        goal = ControlState.DISCONNECTED if method == _SWITCH_OFF else ControlState.CONNECTED
        return lambda later: later.get(state).integer == goal

    def logs(self, meter: Meter) -> list[EventLogSpec]:
        return self.dtc.part(MeterEvents).logs(meter)

    def clear_logs(self, meter: Meter) -> Check:
        cleared_at = meter.time().instant(meter.zone)
        cleared = self.reset_each(meter, [log.buffer for log in self.logs(meter)])

        def is_fresh(entry: Data) -> bool:
            return DateTime.from_data(entry.items[0]).instant(meter.zone) >= cleared_at

        return lambda later: all(is_fresh(entry) for buffer in cleared for entry in later.get(buffer).items)

    def maximums(self) -> list[Attribute]:
        columns = (field.attribute for contract in CONTRACTS for field in fields_of("B30", contract).values())
        return [each for each in columns if each.class_id == _EXTENDED_REGISTER and each.number == 2]

    def reset_maximums(self, meter: Meter) -> Check:
        reset_at = meter.time().instant(meter.zone)
        registers = self.reset_each(meter, self.maximums())

        def is_new(of: Meter, register: Attribute) -> bool:
            if not of.get(register).value:
                return True
            return DateTime.from_data(of.get(register._replace(number=_CAPTURE_TIME))).instant(of.zone) >= reset_at

        return lambda later: all(is_new(later, register) for register in registers)

    def reset_each(self, meter: Meter, attributes: list[Attribute]) -> list[Attribute]:
        """Those of them that the meter has."""
        results = {
            each: meter.client.invoke(Method(each.class_id, each.obis, _RESET), integer(0)).result
            for each in attributes
        }
        done = [each for each, result in results.items() if result is AccessResult.SUCCESS]
        if not done or set(results.values()) - {AccessResult.SUCCESS, AccessResult.OBJECT_UNDEFINED}:
            raise Refused("the meter refused a reset")
        return done

    def set_clock(self, meter: Meter) -> Check:
        return self.write_time(meter, self.dtc.clock.now())

    def write_time(self, meter: Meter, moment: float) -> Check:
        meter.set(place("clock"), DateTime.at(moment, self.dtc.zone).to_data(), Change.CLOCK)
        # 9.1.2 asks for no read-back of a clock.
        return lambda later: True
