"""The model file's keys as a JSON Schema, with which an editor completes and checks them."""

import json
from typing import Any

from sigmasf.model.schema import Model


def json_schema() -> str:
    schema = _for_toml(Model.model_json_schema())
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return json.dumps(dialect | schema | {"title": "SigmaSF model"}, indent=1) + "\n"


def _for_toml(node: Any) -> Any:
    """TOML has no null: a key is left out instead."""
    if isinstance(node, list):
        return [_for_toml(item) for item in node if item != {"type": "null"}]
    if not isinstance(node, dict):
        return node
    return {
        key: _for_toml(value)
        for key, value in node.items()
        if not (key == "default" and (value is None or isinstance(value, dict)))
    }
