"""How IDIS profiles are set up, and what a client can change."""

from dataclasses import replace

from pytest_bdd import given, parsers, then, when

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.data import Data, DataType, array, double_long_unsigned, integer
from meterbench.protocols.dlms.profile import Column, SortMethod, read_columns
from meterbench.results.checks import Inconclusive, NotApplicable, expect, observe
from meterbench.specs.obis import Obis
from meterbench.specs.vocabulary import Change
from steps.answers import expect_taken, given_value, refusal_of
from steps.idis.model import OBJECTS
from steps.idis.playback import PROFILE, PROFILES, Playback

_SORTING = {SortMethod.FIRST_IN_FIRST_OUT: "unsorted", SortMethod.SMALLEST: "sorted"}
_BY_OBIS = {spec.obis: spec for spec in OBJECTS.values()}
_CODES = r"(?P<codes>[\d:.-]+(?:, [\d:.-]+)*)"


def _attribute(meter: Meter, profile: str, name: str) -> Data:
    return given_value(meter.read(PROFILES[profile].attribute(name)), f"{name} of {profile}")


def _columns(codes: str) -> list[Column]:
    return [Column(_BY_OBIS[Obis.parse(code)].value) for code in codes.split(", ")]


def _named(columns: tuple[Column, ...] | list[Column]) -> list[str]:
    return [
        f"{each.attribute} of class {each.attribute.class_id}" + f"[{each.element}]" * bool(each.element)
        for each in columns
    ]


@then(parsers.re(f"{PROFILE} captures (?P<extent>exactly|first) {_CODES}"))
def profile_captures(meter: Meter, profile: str, extent: str, codes: str) -> None:
    columns, wanted = read_columns(_attribute(meter, profile, "capture_objects")), _columns(codes)
    expect(_named(columns if extent == "exactly" else columns[: len(wanted)]), "the capture objects").to_be(
        _named(wanted), meter.last_exchange
    )
    expect(len(columns), "the number of capture objects").to_meet(
        extent == "exactly" or len(columns) > len(wanted), "values after those", meter.last_exchange
    )


@then(
    parsers.re(rf"the capture period of {PROFILE} is (?P<seconds>\d+) s(?:, or from (?P<low>\d+) to (?P<high>\d+) s)?")
)
def capture_period_is(meter: Meter, profile: str, seconds: str, low: str | None, high: str | None) -> None:
    period = _attribute(meter, profile, "capture_period").integer
    others = range(int(low), int(high) + 1) if low and high else range(0)
    wanted = seconds + f", or {low} to {high}" * bool(others)
    expect(period, "the capture period").to_meet(
        period == int(seconds) or period in others, wanted, meter.last_exchange
    )


@then(parsers.re(rf"{PROFILE} states room for at least (?P<entries>\d+) entries of (?P<objects>\d+) objects"))
def profile_states_room(meter: Meter, profile: str, entries: str, objects: str) -> None:
    width = len(_attribute(meter, profile, "capture_objects").items)
    room = _attribute(meter, profile, "profile_entries").integer
    if room < int(entries) and width > int(objects):
        raise Inconclusive(f"{profile} has room for {room} entries, with more than {objects} capture objects")
    expect(room, "profile_entries").to_meet(room >= int(entries), f"{entries} or more", meter.last_exchange)


@then(parsers.re(rf"the sort method of {PROFILE} is (?P<methods>\d(?: or \d)?)"))
def sort_method_is(meter: Meter, profile: str, methods: str) -> None:
    method = _attribute(meter, profile, "sort_method").of(DataType.ENUM).integer
    expect(method, "the sort method").to_be_one_of([int(each) for each in methods.split(" or ")], meter.last_exchange)


@then(parsers.re(f"{PROFILE} is sorted as declared, and if sorted then by the clock's time"))
def sorted_as_declared(meter: Meter, declaration: Declaration, profile: str) -> None:
    method = SortMethod(_attribute(meter, profile, "sort_method").integer)
    expect(method, "the sort method").to_be_one_of(_SORTING, meter.last_exchange)
    sorting = _SORTING[method]
    observe("profile-sorting", sorting)
    expect(sorting, "the sorting").to_be(declaration.options.get("profile-sorting", sorting), meter.last_exchange)
    if sorting == "sorted":
        column = Column.from_data(_attribute(meter, profile, "sort_object"))
        expect(_named([column]), "the sort object").to_be(_named([Column(OBJECTS["clock"].value)]), meter.last_exchange)


@then("the whole buffer is an array, with a time of 12 octets and a status of type unsigned in each entry")
def buffer_has_its_types(playback: Playback) -> None:
    buffer = given_value(playback.meter.read(playback.profile.value), "the buffer")
    evidence = playback.meter.last_exchange
    expect(buffer.type.label, "the buffer's type", rule="IDIS-7.5.6.3").to_be("array", evidence)
    entries = playback.timeline.entries(playback.layout, buffer)
    expect(sorted({each.values[0].shape for each in entries}), "the times").to_be(["octet-string[12]"], evidence)
    expect(sorted({each.values[1].shape for each in entries}), "the statuses").to_be(["unsigned"], evidence)


@when(parsers.parse("the client sets the profile's period to {seconds:d} s"), target_fixture="profile_refusal")
def set_period(playback: Playback, seconds: int) -> Refused | None:
    attribute = playback.profile.attribute("capture_period")
    playback.meter.preserve(attribute, Change.SETTINGS)
    playback.layout = replace(playback.layout, period=seconds)
    return refusal_of(lambda: playback.meter.set(attribute, double_long_unsigned(seconds), Change.SETTINGS))


@when(parsers.re(f"the client sets the profile's capture objects to {_CODES}"), target_fixture="profile_refusal")
def set_columns(playback: Playback, codes: str) -> Refused | None:
    attribute, columns = playback.profile.attribute("capture_objects"), _columns(codes)
    if tuple(columns) == playback.layout.columns:
        raise Inconclusive("the profile has these capture objects already")
    playback.meter.preserve(attribute, Change.SETTINGS)
    playback.layout = replace(playback.layout, columns=tuple(columns))
    value = array(column.to_data() for column in columns)
    return refusal_of(lambda: playback.meter.set(attribute, value, Change.SETTINGS))


@when("the client invokes the profile's reset method", target_fixture="profile_refusal")
def invoke_reset(playback: Playback) -> Refused | None:
    return refusal_of(playback.reset)


@then("the meter carries out that change of the profile")
def change_is_carried_out(profile_refusal: Refused | None) -> None:
    expect_taken(profile_refusal, "the change of the profile")


@when("the client invokes the profile's capture method")
def invoke_capture(playback: Playback) -> None:
    if refusal := refusal_of(
        lambda: playback.meter.invoke(playback.profile.method("capture"), integer(0), Change.DATA)
    ):
        raise NotApplicable(f"{refusal}; a meter may offer another trigger")


@given("the profile has entries")
def profile_has_entries(playback: Playback) -> None:
    if not playback.entries():
        raise Inconclusive("the profile captured nothing")


@then(parsers.re(r"the profile's buffer has (?P<count>no|\d+) entry"))
def buffer_has_count(playback: Playback, count: str) -> None:
    wanted = 0 if count == "no" else int(count)
    times = [playback.shown(entry.moment) for entry in playback.entries()]
    expect(times, "the entries").to_meet(len(times) == wanted, str(wanted or "none"), playback.meter.last_exchange)
    in_use = playback.meter.get(playback.profile.attribute("entries_in_use")).integer
    expect(in_use, "entries_in_use").to_be(wanted, playback.meter.last_exchange)


@then(parsers.re(r"the profile has entries at (?P<times>\d\d:\d\d(?:, \d\d:\d\d)*) and at no other time"))
def entries_are_at(playback: Playback, times: str) -> None:
    walls = [f"{playback.timeline.wall(entry.moment):%H:%M:%S}" for entry in playback.entries()]
    expect(walls, "the times of the entries").to_be(
        [f"{each}:00" for each in times.split(", ")], playback.meter.last_exchange
    )
