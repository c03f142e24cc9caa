"""Faults in the rates and the power settings of an E-REDES meter."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.eredes.power_control import DemandManagement, PowerCeiling
from meterbench.emulators.meter.eredes.tariffs import ContractCalendar
from meterbench.emulators.meter.flow_record import CONTRACT_STEP, Period, contract_of
from meterbench.emulators.meter.registers import MaximumDemand
from meterbench.protocols.dlms.data import double_long_unsigned
from meterbench.protocols.dlms.scripts import ScriptReference

# Three phases of 80 A at 230 V.
_BTN_CEILING = 55200


@fault("power-ceiling-of-btn")
class CeilingOfBtn(PowerCeiling):
    """Takes no power above 55.2 kVA, as a household meter."""

    def admits(self, power: int) -> bool:
        return power <= _BTN_CEILING


@fault("power-ceiling-exclusive")
class CeilingExclusive(PowerCeiling):
    """Takes powers below the limit, and not the limit itself."""

    def admits(self, power: int) -> bool:
        return super().admits(power + 1)


@fault("no-power-ceiling")
class NoCeiling(PowerCeiling):
    """Takes any power."""

    def admits(self, power: int) -> bool:
        return True


@fault("activation-caps-power")
class ActivationCaps(ContractCalendar):
    """Cuts the contracted power to that of a household meter when it becomes active."""

    def activate(self) -> None:
        super().activate()
        for name, each in self.meter.objects.items():
            if name.startswith("contracted-power-"):
                each.stored["value"] = double_long_unsigned(min(each.get("value").integer, _BTN_CEILING))


@fault("any-kind-of-demand-period")
class AnyKind(DemandManagement):
    """Does not check the kind of a demand management period."""

    def knows_kind(self, kind: int) -> bool:
        return True


@fault("reactive-follows-active-rate")
class ReactiveFollowsActive(ContractCalendar):
    """Ignores the reactive digit of a script selector."""

    def switch(self, script: ScriptReference) -> None:
        super().switch(script._replace(selector=script.selector & 0xF))


@fault("rate-digits-swapped")
class DigitsSwapped(ContractCalendar):
    """Takes B of a script selector for the active rate, and C for the reactive one."""

    def switch(self, script: ScriptReference) -> None:
        reactive, active = divmod(script.selector & 0xFF, 16)
        super().switch(script._replace(selector=active << 4 | reactive) if reactive else script)


@fault("reactive-rate-kept-on-zero")
class ReactiveRateKept(ContractCalendar):
    """Takes a reactive digit of 0 to mean that the reactive rate does not change."""

    def switch(self, script: ScriptReference) -> None:
        _, reactive = self.meter.metrology.rates[self.facts["contract"]]
        super().switch(script if script.selector >> 4 else script._replace(selector=reactive << 4 | script.selector))


@fault("rate-kept-on-zero")
class RateKept(ContractCalendar):
    """Ignores a script selector with no active rate."""

    def switch(self, script: ScriptReference) -> None:
        if script.selector & 0xF:
            super().switch(script)


@fault("maximum-demand-in-every-rate")
class MaximumInEveryRate(MaximumDemand):
    """Keeps one maximum demand for a contract, and shows it for each rate."""

    def peak(self) -> Period | None:
        self.group_e = CONTRACT_STEP * (contract_of(self.group_e) or 0)
        return super().peak()
