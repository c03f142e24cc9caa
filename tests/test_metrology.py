import pytest
from conftest import emulated_device

from meterbench.clock import VirtualClock
from meterbench.emulators.meter.meter import EmulatedMeter
from meterbench.protocols.dlms.data import long_unsigned


class Loaded:
    """A meter whose load was set at the start of a demand period."""

    def __init__(self, name, **stimuli):
        self.clock = VirtualClock()
        self.clock.sleep(-self.clock.now() % 900)
        self.meter = EmulatedMeter(emulated_device(name), self.clock)
        for stimulus, level in stimuli.items():
            self.meter.stimulate(stimulus.replace("_", "-"), str(level))

    def read(self, *references):
        with self.meter.awake():
            return [source.get(name).value for source, name in map(self.meter.resolve, references)]

    def gained(self, seconds, *references):
        before = self.read(*references)
        self.clock.sleep(seconds)
        return [after - start for start, after in zip(before, self.read(*references), strict=True)]


@pytest.mark.parametrize(
    ("watts", "var", "quadrant"), [(6000, 3000, 1), (-6000, 3000, 2), (-6000, -3000, 3), (6000, -3000, 4)]
)
def test_energy_goes_to_its_direction_and_quadrant(watts, var, quadrant):
    meter = Loaded("idis-meter", load=watts, reactive_load=var)
    gains = meter.gained(1200, "active-import", "active-export", *(f"reactive-q{n}" for n in (1, 2, 3, 4)))
    assert gains == [2000 * (watts > 0), 2000 * (watts < 0), *(1000 * (n == quadrant) for n in (1, 2, 3, 4))]


def test_a_phase_follows_its_own_voltage_and_current():
    meter = Loaded("btn-2017", load=0, voltage_l2=240, current_l2=10)
    assert meter.read("voltage-l2", "current-l2", "active-import-power", "current-l1") == [2400, 100, 2400, 0]


def test_active_and_reactive_energy_have_rates_of_their_own():
    meter = Loaded("btn-2017", load=3600, reactive_load=7200)
    meter.meter.metrology.set_rate(4, 5)
    names = ("active-import-t4", "active-import-t5", "reactive-q1-t4", "reactive-q1-t5", "active-import-contract-1")
    assert meter.gained(100, *names) == [100, 0, 0, 200, 100]


def test_demand_in_kilowatts_carries_its_remainder():
    meter, shown = Loaded("bte-direct", load=2500), []
    for _ in range(4):
        meter.clock.sleep(900)
        shown += meter.read("active-import-demand.last_average_value")
    assert (sum(shown), set(shown)) == (10, {2, 3})


def test_a_sliding_window_forgets_its_oldest_period():
    meter = Loaded("idis-meter", load=0)
    meter.meter.objects["average-import-power"].set("number_of_periods", long_unsigned(4))
    meter.meter.stimulate("load", "8000")
    shown = []
    for _ in range(5):
        meter.clock.sleep(60)
        shown += meter.read("average-import-power.last_average_value")
    assert shown == [2000, 4000, 6000, 8000, 8000]


def test_the_maximum_is_the_highest_mean_since_its_reset():
    meter = Loaded("idis-meter", load=9000)
    meter.meter.metrology.reset_maximum_demand()
    meter.clock.sleep(300)
    meter.meter.stimulate("load", "0")
    meter.clock.sleep(1800)
    assert meter.read("maximum-active-import") == [3000]
