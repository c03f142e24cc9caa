"""A harmless order of each kind, for the scenarios that are about how any order ends."""

from pytest_bdd import given, parsers

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.meter import Meter
from steps.dtc import column_orders, contracts, meter_actions
from steps.dtc.prepared_orders import PreparedOrder
from steps.dtc.setting_orders import prepare_settings

_SETTINGS = {
    "B09": [["Usag", "181", "182"], ["Uswell", "183", "184"]],
    "B9B": [["SponEventMask10", "10", "20"], ["SponEventMask40", "04", "02"]],
    "B34": [["ICPtcQ", "51", "52"], ["ICPtcK", "141", "142"]],
    "B35": [
        ["Presidual", "12000", "12100"],
        ["DMtype", "2", "1"],
        ["DMstart", "20370105100000000W"],
        ["DMend", "20370105110000000W"],
        ["DMdecr", "10", "11"],
        ["DMabs", "13000", "13100"],
    ],
    "B43": [["PLfaultPTh", "61", "62"], ["PLVminPTh", "510", "520"]],
    "D12": [["T1", "61", "62"], ["T2", "63", "64"]],
}
_LIMITS = [[], *([f"TR{rate}", f"41{rate}00", f"42{rate}00"] for rate in range(1, 7))]
_CONTRACT = """<Contract c="{c}" CalendarType="01" CalendarName="42454E43483{c}">
  <Season Name="01" Start="FFFF0101FF00000000800000" Week="01"/>
  <Week Name="01" Week="01010101010101"/>
  <Day id="01"><Change Hour="00000000" TariffRate="0001"/><Change Hour="08000000" TariffRate="0002"/></Day>
</Contract>"""


@given(parsers.re(r"a typical (?P<name>[BD]\d[\dB])"))
def prepare_typical(prepared: PreparedOrder, concentrator: Concentrator, meter: Meter, name: str) -> None:
    """Each makes changes to two objects or more, but a B29 has only one."""
    if name == "B02":
        contracts.prepare_b02(prepared, concentrator, meter, _LIMITS)
    elif name == "B04":
        contracts.prepare_b04(prepared, concentrator, meter, _CONTRACT.format(c=1) + _CONTRACT.format(c=2))
    elif name == "B28":
        meter_actions.prepare_b28(prepared, concentrator, meter, "MBRst 1 and EvRst 0")
    elif name == "B29":
        column_orders.prepare_b29(prepared, concentrator, meter, [["Fh Bc AItot R3tot"]])
    elif name == "B30":
        for contract in "12":
            column_orders.prepare_b30(prepared, concentrator, meter, "daily", contract, [["Clock AItot R3tot"]])
    elif name == "B33":
        for mode in ("automatic", "manual"):
            column_orders.prepare_b33(prepared, meter, mode, [["R3tot LD AItot"]])
    else:
        prepared.shares.append(prepare_settings(meter, name, _SETTINGS[name]))
