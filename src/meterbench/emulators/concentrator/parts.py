"""How a module of this package adds to the concentrator: by a subclass of Part, whose methods may serve messages."""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, TypeVar

from meterbench.plugins import import_all

if TYPE_CHECKING:
    from meterbench.clients.errors import DeviceError
    from meterbench.clients.meter import Meter, MeterAccess
    from meterbench.emulators.concentrator.concentrator import EmulatedConcentrator
    from meterbench.emulators.concentrator.work import Query
    from meterbench.protocols.stg.messages import Record
    from meterbench.protocols.stg.statuses import ComStatus, MeterError

_PACKAGE = __name__.rpartition(".")[0]
_Method = TypeVar("_Method", bound=Callable[..., Any])
Kind = Literal["meter report", "own report", "meter order", "own order", "command", "configuration"]


class Route(NamedTuple):
    kind: Kind
    name: str
    kept: bool = False
    report: str | None = None


def _serves(routes: list[Route]) -> Callable[[_Method], _Method]:
    def mark(method: _Method) -> _Method:
        vars(method).setdefault("routes", []).extend(routes)
        return method

    return mark


def meter_report(*names: str, kept: bool = False) -> Callable[[_Method], _Method]:
    """(meter, query) gives the meter's records, or raises MeterFailure. A `kept` report is dated history."""
    return _serves([Route("meter report", name, kept) for name in names])


def own_report(*names: str) -> Callable[[_Method], _Method]:
    """(query) gives what stands in Cnc, or the whole Message, or a job that does."""
    return _serves([Route("own report", name) for name in names])


def meter_order(*names: str) -> Callable[[_Method], _Method]:
    """(turn, record) is the job for one meter of the order. It fails by raising MeterFailure."""
    return _serves([Route("meter order", name) for name in names])


def own_order(name: str, report: str | None = None) -> Callable[[_Method], _Method]:
    """(work, order) gives the final RequestStatus, or a job that does. `report` is sent before that (16.1.8)."""
    return _serves([Route("own order", name, report=report)])


def command(*names: str) -> Callable[[_Method], _Method]:
    """(work) gives the RequestStatus of a Txx, or a job that does. A B11 or a task asks for it."""
    return _serves([Route("command", name) for name in names])


def configuration(tag: str) -> Callable[[_Method], _Method]:
    """(record) takes an element inside a B07, and says whether it could be applied."""
    return _serves([Route("configuration", tag)])


class Part:
    """Each subclass in this package that has none of its own exists once in a concentrator.

    Every part gets each notice and question below, and overrides those that concern it.
    """

    defined: ClassVar[list[type["Part"]]] = []

    def __init_subclass__(cls) -> None:
        if cls.__module__.startswith(f"{_PACKAGE}."):
            Part.defined.append(cls)

    def __init__(self, dtc: "EmulatedConcentrator") -> None:
        self.dtc = dtc

    def start(self) -> None:
        """Set up the state."""

    def components(self) -> list[object]:
        """Other objects of this part that a fault can take hold of."""
        return []

    def powered_down(self) -> None:
        """A reboot or a power cut has ended all jobs."""

    def booted(self) -> None:
        """Jobs that should always run have to be started again."""

    def stimulated(self, stimulus: str, state: str) -> None:
        """The world did something to the concentrator itself."""

    def parameter_changed(self, name: str, old: str, new: str) -> None:
        """By a B07 or a B41."""

    def traffic(self, received: int, sent: int) -> None:
        """Bytes from and to a head end."""

    def event_logged(self, group: int, code: int, details: tuple[str, ...]) -> None:
        """An event of annex E, with its D1 and D2."""

    def meter_event(self, meter_id: str, group: int, code: int) -> None:
        """A meter reported an event by itself."""

    def meter_registered(self, meter_id: str) -> None:
        """It has entered the meter table."""

    def meter_removed(self, meter_id: str) -> None:
        """All that is known of it has to go."""

    def meter_status_changed(self, meter_id: str, old: "ComStatus", new: "ComStatus") -> None:
        """Between active, temporary and permanent failure."""

    def meter_visited(self, meter: "Meter") -> None:
        """An association has been opened, and its work is about to start."""

    def visit_ended(self, meter_id: str, error: "MeterError | None") -> None:
        """One attempt to reach a meter is over."""

    def admits_meter(self, meter_id: str) -> bool:
        """Whether a node on the power line may enter the table."""
        return True

    def bars_access(self, meter_id: str) -> "MeterError | None":
        """Why the meter is not to be called at all."""
        return None

    def access_to(self, meter_id: str, access: "MeterAccess") -> "MeterAccess":
        """The clients and secrets with which the meter is called."""
        return access

    def association_failed(self, meter_id: str, failure: "DeviceError") -> "MeterError | None":
        """The error to report, if not a plain authentication failure."""
        return None

    def excludes(self, meter_id: str, task: str, report: str) -> bool:
        """Whether the meter stays out of this report of a scheduled task."""
        return False

    def report_of_inner_meter(self, meter_id: str, query: "Query") -> list["Record"] | None:
        """The records of a meter that is this part itself, and so is not called. None for any other meter."""
        return None

    def order_to_inner_meter(self, meter_id: str, record: "Record") -> bool:
        """Whether this part is that meter, and has executed the order."""
        return False

    def withholds(self, meter_id: str, report: str, record: "Record") -> bool:
        """Whether a scheduled task leaves this record out."""
        return False


@cache
def part_classes() -> list[type[Part]]:
    import_all(_PACKAGE)
    bases = {base for each in Part.defined for base in each.__mro__[1:]}
    return sorted((each for each in Part.defined if each not in bases), key=lambda each: each.__module__)


@cache
def routes() -> dict[tuple[Kind, str], tuple[Route, type[Part], str]]:
    """The part and the method that serve each message."""
    found: dict[tuple[Kind, str], tuple[Route, type[Part], str]] = {}
    for part in part_classes():
        for method in dir(part):
            for route in getattr(getattr(part, method), "routes", ()):
                if found.setdefault((route.kind, route.name), (route, part, method))[1:] != (part, method):
                    raise ValueError(f"two methods serve the {route.kind} {route.name}")
    return found
