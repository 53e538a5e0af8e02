"""Rule and settings files, checked against their models with errors that a user can act on."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from millaudit.common.messages import Message, MillauditError, located


class Strict(BaseModel):
    """A table of a TOML file. An unknown key is an error, because it may be a limit that was misspelt."""

    # Most runs take their rules from the cache and validate few of these, so a validator is built when first used.
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


M = TypeVar("M", bound=BaseModel)

_EXPECTED = {
    "float": "general.key_needs_number",
    "finite": "general.key_needs_number",
    "int": "general.key_needs_number",
    "string": "general.key_needs_text",
    "bool": "general.key_needs_flag",
    "list": "general.key_needs_list",
    "dict": "general.key_needs_table",
    "model": "general.key_needs_table",
    "extra": "general.key_unknown",
    "missing": "general.key_missing",
    "date": "readings.key_needs_date",
    "literal": "general.key_needs_choice",
}


def validated(model: type[M], content: Mapping[str, Any], place: object) -> M:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        problems = []
        for item in error.errors():
            key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in item["loc"])
            text = _EXPECTED.get(item["type"].partition("_")[0], "general.key_wrong")
            choices = str(item.get("ctx", {}).get("expected", "")).replace(" or ", ", ")
            problems.append(located(place, Message(text, key=key.lstrip("."), choices=choices)))
        raise MillauditError(*problems) from error
