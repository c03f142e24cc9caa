"""Faults in B28 and B12."""

from functools import partial

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.downlink import NO_RETRIES, Retries
from meterbench.emulators.concentrator.meter_data.dlms_requests import DlmsRequests, Operation
from meterbench.emulators.concentrator.meter_data.execution import Check, Step
from meterbench.emulators.concentrator.meter_data.meter_actions import MeterActions
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms.data import Data, integer
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc import RESET_ALL_CONTRACTS, RESET_CONTRACT_1
from meterbench.specs.dtc_fields import ACTIONS, EVENT_LOGS, EventLogSpec
from meterbench.specs.obis import Attribute, Method


@fault("mbrst-ends-all-contracts")
class EndsAll(MeterActions):
    """Runs script 7 for each MBRst."""

    def end_billing(self, script: int, meter: Meter) -> Check:
        return super().end_billing(RESET_ALL_CONTRACTS, meter)


@fault("mbrst-ends-contract-1")
class EndsContract1(MeterActions):
    """Runs script 1 for each MBRst."""

    def end_billing(self, script: int, meter: Meter) -> Check:
        return super().end_billing(RESET_CONTRACT_1, meter)


@fault("b28-resets-alarms-and-errors-together")
class ResetsBoth(MeterActions):
    """Resets the alarms and the errors when it is asked for one of them."""

    def actions(self, record: Record) -> dict[str, int]:
        both = {"AlRst": 0, "ErrRst": 0}
        return super().actions(record) | (both if both.keys() & record.fields.keys() else {})


@fault("alrst-resets-errors")
class ResetsErrors(MeterActions):
    """Resets the error register for AlRst."""

    def reset_flags(self, method: Method, meter: Meter) -> Check:
        return super().reset_flags(ACTIONS["ErrRst"].method, meter)


@fault("evrst-clears-one-log")
class ClearsOneLog(MeterActions):
    """Clears the standard log alone."""

    def logs(self, meter: Meter) -> list[EventLogSpec]:
        return super().logs(meter)[:1]


@fault("evrst-touches-security-logs")
class TouchesSecurityLogs(MeterActions):
    """Tries to clear the security logs of a meter that is not secured."""

    def logs(self, meter: Meter) -> list[EventLogSpec]:
        return list(EVENT_LOGS)


@fault("maxpowrst-resets-import-total-only")
class ResetsOneMaximum(MeterActions):
    """Resets only the maximum import demand of contract 1."""

    def maximums(self) -> list[Attribute]:
        return super().maximums()[:1]


@fault("global-reset-script-as-integer")
class ScriptAsInteger(MeterActions):
    """Sends the script of a global reset as an integer."""

    def script(self, name: str) -> Data:
        return integer(super().script(name).integer)


@fault("qosrst-runs-data-reset")
class RunsDataReset(MeterActions):
    """Runs script 1 for QoSRst, which clears all of a meter's data."""

    def script(self, name: str) -> Data:
        return super().script("DRst")


@fault("lighting-commands-inverted")
class RelayInverted(MeterActions):
    """Takes 1 for on and 2 for off."""

    def switch_relay(self, state: Attribute, method: int, meter: Meter) -> Check:
        return super().switch_relay(state, 3 - method, meter)


@fault("clksync-does-nothing")
class NoClockSetting(MeterActions):
    """Writes the meter's own time back to it."""

    def set_clock(self, meter: Meter) -> Check:
        return self.write_time(meter, meter.time().instant(meter.zone))


@fault("clksync-sends-time-of-order")
class StaleTime(MeterActions):
    """Takes the time when the order comes, and sends that at each attempt."""

    def step(self, name: str, number: int) -> Step:
        return (
            partial(self.write_time, moment=self.dtc.clock.now()) if name == "ClkSync" else super().step(name, number)
        )


@fault("b12-does-first-operation-only")
class FirstOperation(DlmsRequests):
    """Passes on only the first operation of a B12."""

    def operations(self, record: Record) -> list[Operation]:
        return super().operations(record)[:1]


@fault("b12-sets-nothing")
class OnlyGets(DlmsRequests):
    """Answers a set or an action with success, and does not send it."""

    def perform(self, meter: Meter, operation: Operation) -> Data | AccessResult:
        return super().perform(meter, operation) if operation.record.tag == "get" else AccessResult.SUCCESS


@fault("b12-associates-for-each-operation")
class AssociatesEachTime(DlmsRequests):
    """Opens a new association for each operation."""

    def perform(self, meter: Meter, operation: Operation) -> Data | AccessResult:
        meter.close()
        return super().perform(meter, operation)


@fault("b12-always-public-client")
class PublicClient(DlmsRequests):
    """Sends the operations of a B12 as the public client, if the meter has no management client."""

    def perform(self, meter: Meter, operation: Operation) -> Data | AccessResult:
        if "management" not in meter.clients:
            meter.clients = {"public": meter.clients["public"]}
        return super().perform(meter, operation)


@fault("b12-not-retried")
class NotRetried(DlmsRequests):
    """Tries a meter once for a B12."""

    def retries(self) -> Retries:
        return NO_RETRIES


@fault("s42-gives-raw-bytes")
class RawBytes(DlmsRequests):
    """Reports a value as its A-XDR bytes."""

    def written(self, value: Data) -> str:
        return f"raw{{{axdr.encode(value).hex()}}}"
