from pytest_bdd import given, parsers, then, when

from meterbench.extending import Clock, Declaration, Meter, Stimuli, expect

_SETTLING_SECONDS = 5


@given("the count of door openings is known", target_fixture="openings")
def note_openings(meter: Meter, declaration: Declaration) -> int:
    return meter.get(declaration.objects["door-openings"].value).integer


@when(parsers.parse("the cabinet's door is opened and closed {times:d} times"))
def open_and_close(stimuli: Stimuli, clock: Clock, times: int) -> None:
    for state in ("open", "closed") * times:
        stimuli.apply("cabinet-door", state)
        clock.sleep(_SETTLING_SECONDS)


@then(parsers.parse("the count of door openings has risen by {rise:d}"))
def openings_have_risen(meter: Meter, declaration: Declaration, openings: int, rise: int) -> None:
    reading = meter.read(declaration.objects["door-openings"].value)
    expect(reading.value.integer - openings, "the rise").to_be(rise, reading.exchange)
