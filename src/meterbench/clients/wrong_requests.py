"""Requests to an IDIS meter with one named mistake each, that do no harm if it carries them out."""

from collections.abc import Callable
from dataclasses import replace

from meterbench.clients.consumer_message import TEXT
from meterbench.clients.conversation import UNDEFINED_OBJECT
from meterbench.protocols.dlms.data import Data, integer, long_unsigned, octet_string, structure, unsigned
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.profile import BY_RANGE
from meterbench.protocols.dlms.services import ActionRequest, GetRequest, Invocation, Reference, Selection, SetRequest
from meterbench.protocols.dlms.windows import Window, windows_data
from meterbench.specs.obis import Attribute, Method
from meterbench.specs.object_model import object_model

_Request = Callable[[int], Invocation]
_OBJECTS = object_model("idis")
_UNDEFINED, _REGISTER_CLASS, _NO_SCRIPT = 99, 3, 0x7FF0
_NAME, _BUFFER = _OBJECTS["device-name"].value, _OBJECTS["load-profile"].value
_WINDOW = _OBJECTS["push-interval-3"].attribute("communication_window")
EXECUTE = _OBJECTS["push-scripts"].method("execute")
_IMPOSSIBLE_TIME = replace(DateTime(2000, 1, 1, hour=0, minute=0, second=0), month=14)
_ANY_SELECTOR = Selection(_UNDEFINED, unsigned(0))
# What a faulty meter may store.
WRITTEN_IN_VAIN = (TEXT, _WINDOW)


def _get(attribute: Attribute, selection: Selection | None = None) -> _Request:
    return lambda invoke: GetRequest(invoke, Reference(attribute, selection))


def _set(attribute: Attribute, value: Data, selection: Selection | None = None) -> _Request:
    return lambda invoke: SetRequest(invoke, Reference(attribute, selection), value)


def _action(method: Method, value: Data) -> _Request:
    return lambda invoke: ActionRequest(invoke, method, value)


WRONG_REQUESTS = {
    "GET of an unknown object": _get(_NAME._replace(obis=UNDEFINED_OBJECT)),
    "GET of an unknown attribute": _get(_NAME._replace(number=_UNDEFINED)),
    "GET under the id of another class": _get(_NAME._replace(class_id=_REGISTER_CLASS)),
    "SET of an unknown object": _set(TEXT._replace(obis=UNDEFINED_OBJECT), octet_string(b"")),
    "ACTION of an unknown object": _action(EXECUTE._replace(obis=UNDEFINED_OBJECT), long_unsigned(_NO_SCRIPT)),
    "ACTION of an unknown method": _action(EXECUTE._replace(number=_UNDEFINED), integer(0)),
    "SET of a logical name": _set(TEXT._replace(number=1), octet_string(TEXT.obis)),
    "GET with an unknown selector": _get(_BUFFER, _ANY_SELECTOR),
    "SET with an unknown selector": _set(TEXT, octet_string(b"meter test"), _ANY_SELECTOR),
    "GET with a range that is no range": _get(_BUFFER, Selection(BY_RANGE, structure(unsigned(1), unsigned(2)))),
    "SET of a number where a list belongs": _set(_WINDOW, unsigned(0)),
    "ACTION with a text for a number": _action(EXECUTE, octet_string(b"none")),
    "SET of a window in the 14th month": _set(_WINDOW, windows_data(Window(_IMPOSSIBLE_TIME, _IMPOSSIBLE_TIME))),
    "ACTION of a script that is absent": _action(EXECUTE, long_unsigned(_NO_SCRIPT)),
}
