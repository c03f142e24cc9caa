"""Reads the value of a declaration's option, as people type it."""

import re
from typing import Any

from meterbench.lab.toml_files import spelled
from meterbench.specs.obis import Obis
from meterbench.specs.vocabulary import Option
from meterbench.user_input import unknown

OptionValue = bool | int | float | str | list[str] | dict[str, int | str]
_FORMS = {
    "flag": "true or false",
    "number": "a number",
    "text": "a text in quotes",
    "obis": "an OBIS code in quotes",
    "codes": "a table of names, each with a number or an OBIS code",
}
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}


def checked(option: Option, value: Any) -> OptionValue:
    match option.kind, value:
        case ("flag", bool(plain)) | ("text", str(plain)):
            return plain
        case "number", int(number) | float(number) if not isinstance(number, bool):
            return number
        case "number", str(text) if re.fullmatch(r"-?[0-9]{1,15}(\.[0-9]+)?", text.strip()):
            return float(text) if "." in text else int(text)
        case "flag", str(text) if spelled(text) in _TRUTHS:
            return _TRUTHS[spelled(text)]
        case "obis", str():
            return str(Obis.parse(value))
        case "codes", dict():
            return {_known_word(option, key): _code(option, key, code) for key, code in value.items()}
        case kind, _ if kind in _FORMS:
            raise ValueError(f"{option.name} is {_FORMS[kind]}")
    if isinstance(value, list) != (option.kind == "list"):
        raise ValueError(
            f"{option.name} is {'a list' if option.kind == 'list' else 'one'} of {', '.join(option.values)}"
        )
    return [_known_word(option, word) for word in value] if option.kind == "list" else _known_word(option, value)


def _known_word(option: Option, typed: Any) -> str:
    word: str = spelled(str(typed))
    if word not in option.values:
        raise ValueError(str(unknown(f"{option.name} value", word, option.values)))
    return word


def _code(option: Option, key: str, code: Any) -> int | str:
    if isinstance(code, str):
        return str(Obis.parse(code))
    if type(code) is not int or code < 0:
        raise ValueError(f"{option.name}.{key} is a whole number or an OBIS code")
    return code
