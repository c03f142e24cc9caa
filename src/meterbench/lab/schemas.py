"""JSON Schemas of the lab file and the declaration, for editors. They know each word in its usual spelling."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from meterbench.lab.declaration import Declaration
from meterbench.lab.equipment import EQUIPMENT
from meterbench.lab.lab_file import Lab
from meterbench.lab.toml_files import Table
from meterbench.specs.vocabulary import OPTIONS, Option
from meterbench.user_input import unknown

_MODELS: dict[str, type[Table]] = {"lab": Lab, "declaration": Declaration}
_PLAIN_TYPES = {"flag": "boolean", "number": "number", "text": "string", "obis": "string"}


class _ForToml(GenerateJsonSchema):
    """TOML has no null, and the docs have the defaults."""

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def json_schema(kind: str) -> dict[str, Any]:
    if kind not in _MODELS:
        raise unknown("kind of file", kind, _MODELS)
    models = [_MODELS[kind], *(EQUIPMENT.values() if kind == "lab" else ())]
    references, document = models_json_schema([(each, "validation") for each in models], schema_generator=_ForToml)
    tables = document["$defs"]
    tables["Declaration"]["properties"]["options"] = _closed(
        {name: _option(option) for name, option in sorted(OPTIONS.items()) if not option.derived}
    )
    if kind == "lab":
        device = tables["Device"]["properties"]
        device["equipment"] = _closed(
            {name: references[each, "validation"] for name, each in sorted(EQUIPMENT.items())}
        )
        device["variants"] = {"anyOf": [{"const": "all"}, device["variants"]]}
        neighbours = tables["Neighbours"]["properties"]["declarations"]
        for table, key in ((device, "declaration"), (device, "checklist"), (neighbours, "items")):
            table[key] = {"anyOf": [{"type": "string", "description": "A path from this file"}, table[key]]}
    return {"$schema": _ForToml.schema_dialect, **tables.pop(_MODELS[kind].__name__), "$defs": tables}


def _closed(properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _option(option: Option) -> dict[str, Any]:
    word = {"enum": [*option.values, *(int(value) for value in option.values if value.isdigit())]}
    forms: dict[str, dict[str, Any]] = {
        "choice": word,
        "list": {"type": "array", "items": word},
        "codes": {
            "type": "object",
            "propertyNames": {"enum": list(option.values)},
            "additionalProperties": {"type": ["integer", "string"]},
        },
    }
    return {"description": option.summary, **forms.get(option.kind, {"type": _PLAIN_TYPES.get(option.kind)})}
