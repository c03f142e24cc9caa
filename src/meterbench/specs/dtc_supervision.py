"""Facts of DEF-C98-407/N on the meter inside a concentrator (8.17, 11.10 to 11.13)."""


def supervision_meter_id(concentrator_id: str) -> str:
    """The manufacturer, an S, and the last nine digits of the concentrator's serial number."""
    return f"{concentrator_id[:3]}S{concentrator_id[-9:]}"
