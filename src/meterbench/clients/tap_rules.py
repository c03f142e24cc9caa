"""Makes a meter seem to misbehave: the tap answers chosen requests of the concentrator in the meter's place."""

from collections.abc import Callable
from dataclasses import dataclass, field

from meterbench.clients.tap import Cut, Tap
from meterbench.protocols.dlms import services as xdlms
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.services import AccessResult, ActionOutcome
from meterbench.specs.obis import Attribute, Method

Target = Attribute | Method
Verdict = Data | AccessResult | Cut
# Takes "get", "set" or "action" and its target. None lets the request pass.
Rule = Callable[[str, Target], Verdict | None]


@dataclass
class TapRules:
    """`unserved` counts the lists that rules covered only in part, which the tap cannot answer."""

    tap: Tap
    rules: list[Rule] = field(default_factory=list)
    applied: list[tuple[str, Target]] = field(default_factory=list)
    # What the concentrator gets for an attribute: a value, or a refusal.
    shown: dict[Attribute, Data | AccessResult] = field(default_factory=dict)
    plain_requests: int = 0
    unserved: int = 0
    _taking_blocks: bool = False

    def __post_init__(self) -> None:
        self.tap.interceptor = self._intercept

    def _verdict(self, kind: str, target: Target) -> Verdict | None:
        if kind == "get" and isinstance(target, Attribute) and target in self.shown:
            return self.shown[target]
        return next((verdict for rule in self.rules if (verdict := rule(kind, target)) is not None), None)

    def _intercept(self, request: Apdu) -> Apdu | Cut | None:
        if isinstance(request, xdlms.SetRequestBlock) and self._taking_blocks:
            return self._block_taken(request.invoke, request.block)
        kind, targets = _targets(request)
        self.plain_requests += bool(targets)
        verdicts = [verdict for target in targets if (verdict := self._verdict(kind, target)) is not None]
        if not verdicts:
            return None
        cut = next((each for each in verdicts if isinstance(each, Cut)), None)
        if len(verdicts) < len(targets) and cut is not Cut.LINK:
            self.unserved += 1
            # A change that is to be held back must not reach the meter.
            return None if kind == "get" else Cut.LINK
        self.applied += [(kind, target) for target in targets]
        assert isinstance(request, xdlms.Invocation)
        return cut or self._answer(request, [each for each in verdicts if not isinstance(each, Cut)])

    def _answer(self, request: xdlms.Invocation, verdicts: list[Data | AccessResult]) -> Apdu | Cut:
        invoke, results = request.invoke, tuple(each for each in verdicts if isinstance(each, AccessResult))
        match request:
            case xdlms.GetRequest():
                return xdlms.GetResponse(invoke, verdicts[0])
            case xdlms.GetRequestWithList():
                return xdlms.GetResponseWithList(invoke, tuple(verdicts))
            case xdlms.SetRequest():
                return xdlms.SetResponse(invoke, results[0])
            case xdlms.SetRequestWithList():
                return xdlms.SetResponseWithList(invoke, results)
            case xdlms.SetRequestFirstBlock() if results[0] is AccessResult.SUCCESS:
                return self._block_taken(invoke, request.block)
            case xdlms.SetRequestFirstBlock():
                return xdlms.SetResponseLastBlock(invoke, results[0], request.block.number)
            case xdlms.ActionRequest():
                return xdlms.ActionResponse(invoke, ActionOutcome(results[0]))
            case xdlms.ActionRequestWithList():
                return xdlms.ActionResponseWithList(invoke, tuple(map(ActionOutcome, results)))
        self.unserved += 1
        return Cut.LINK

    def _block_taken(self, invoke: int, block: xdlms.Block) -> Apdu:
        self._taking_blocks = not block.last
        if block.last:
            return xdlms.SetResponseLastBlock(invoke, AccessResult.SUCCESS, block.number)
        return xdlms.SetResponseBlock(invoke, block.number)


def _targets(request: Apdu) -> tuple[str, list[Target]]:
    match request:
        case xdlms.GetRequest():
            return "get", [request.reference.attribute]
        case xdlms.GetRequestWithList():
            return "get", [each.attribute for each in request.references]
        case xdlms.SetRequest() | xdlms.SetRequestFirstBlock():
            return "set", [request.reference.attribute]
        case xdlms.SetRequestWithList() | xdlms.SetRequestWithListFirstBlock():
            return "set", [each.attribute for each in request.references]
        case xdlms.ActionRequest() | xdlms.ActionRequestFirstBlock():
            return "action", [request.method]
        case xdlms.ActionRequestWithList() | xdlms.ActionRequestWithListFirstBlock():
            return "action", [*request.methods]
    return "", []
