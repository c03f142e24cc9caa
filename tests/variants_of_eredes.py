"""The command line, with an E-REDES meter that takes the other way wherever its specification leaves two."""

from meterbench.cli.main import main
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.disconnector import Disconnector
from meterbench.emulators.meter.eredes.currents import DifferentialCurrent, LoadChange
from meterbench.emulators.meter.eredes.identity import ModelAndYear
from meterbench.emulators.meter.eredes.power_control import LimitedPower
from meterbench.emulators.meter.eredes.prime import PlcWatchdog
from meterbench.emulators.meter.objects import Denied
from meterbench.emulators.meter.power_flow import NEUTRAL_CURRENT
from meterbench.protocols.dlms.data import double_long_unsigned
from meterbench.protocols.dlms.services import AccessResult


@fault("power-cut-to-limit")
class CutsPower(LimitedPower):
    """Takes a power beyond the limit as the limit."""

    def write_value(self, value):
        super().write_value(double_long_unsigned(min(value.integer, 69000)))


@fault("model-code-as-text")
class CodeAsText(ModelAndYear):
    """Has the four digits of its model code as text."""

    def model_code(self):
        return super().model_code().hex().encode()


@fault("percentage-of-neutral")
class OfNeutral(DifferentialCurrent):
    """Takes the limit as a percentage of the neutral current, and reports 10 s later than it could."""

    def setting(self, name):
        value = super().setting(name)
        if name == "differential-threshold":
            return value * max(self.meter.metrology.now(NEUTRAL_CURRENT), 1) / max(self.current(1), 1)
        return value + 10 * (name == "differential-time")


@fault("change-within-a-sample")
class ChangeWithinSample(LoadChange):
    """Sees half of a step in the sample in which it falls."""

    def samples_around(self, sample):
        samples = super().samples_around(sample)
        samples[3] = (samples[2] + samples[4]) / 2
        return samples


@fault("plc-reset-minutes-late")
class Late(PlcWatchdog):
    """Looks at its 48 hours every few minutes only."""

    def silence(self):
        return super().silence() + 240


@fault("mode-0-refuses")
class RefusesInMode0(Disconnector):
    """Refuses a command in control mode 0."""

    def do_remote_disconnect(self, value):
        if self.mode == 0:
            raise Denied(AccessResult.OTHER_REASON)
        super().do_remote_disconnect(value)


if __name__ == "__main__":
    main()
