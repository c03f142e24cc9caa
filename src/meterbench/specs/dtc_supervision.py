"""Facts of DEF-C98-407/N on the meter inside a concentrator (8.17, 11.10 to 11.13)."""


def supervision_meter_id(concentrator_id: str) -> str:
    """The manufacturer, an S, and the last nine digits of the concentrator's serial number."""
    return f"{concentrator_id[:3]}S{concentrator_id[-9:]}"


PHASES = (1, 2, 3)
# Each curve, by the start of its fields' names.
CURVES = {"G03": "Av", "G04": "Max", "G05": "Min", "G06": "Mom"}
# The usual demand period of the supervision meter (8.2).
DEMAND_SECONDS = 900
# The energies of its billing (9.10), and the most tags that a B29 may give it (9.9).
ABSOLUTE_TOTALS = ("AI", "AE", "R1", "R2", "R3", "R4")
MOST_CHANNELS = 23


def curve_field(report: str, quantity: str, phase: int) -> str:
    """`quantity` is V or I."""
    return f"{CURVES[report]}{quantity}ph{phase}_lv"


def capture_parameter(report: str) -> str:
    return f"{report}Capture"
