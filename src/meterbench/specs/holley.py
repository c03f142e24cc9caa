"""The events and tampers of the Holley DTSD545, and the codes that a declaration gives them."""

from collections.abc import Mapping

from meterbench.specs.files import load

LOG_OF_EVENT: dict[str, str] = load("holley_events")
END_OF_TAMPER: dict[str, str] = load("holley_tampers")


def numbers(options: Mapping[str, object], option: str) -> dict[str, int]:
    """The whole numbers of an option of the kind `codes`."""
    declared = options.get(option)
    return {key: code for key, code in declared.items() if isinstance(code, int)} if isinstance(declared, dict) else {}
