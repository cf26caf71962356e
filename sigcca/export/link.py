"""Settings as the query of an address: the dataset, and whatever differs from its defaults."""

import json
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from sigcca import datasets
from sigcca.errors import InputError
from sigcca.settings import ALL_FOLDS, Settings

_NAMES = [item.name for item in fields(Settings)]
_WORDS = ("dataset", "shrinkage")
_LISTS = ("subjects", "runs", "band", "lags", "stimulus_lags")


def to_query(settings: Settings) -> dict[str, str]:
    """Empty for the user's own data, which a link cannot carry."""
    if settings.dataset is None:
        return {}
    usual = vars(datasets.defaults(settings.dataset))
    changed = {name: value for name, value in vars(settings).items() if value != usual[name]}
    return {"dataset": settings.dataset, **{k: _text(k, value) for k, value in changed.items()}}


def from_query(query: Mapping[str, str], default_dataset: str) -> Settings:
    """Parameters that are no setting are passed over."""
    values = {name: _value(name, query[name]) for name in _NAMES if name in query}
    return datasets.defaults(values.get("dataset", default_dataset)).replace(**values)


def names_settings(query: Mapping[str, str]) -> bool:
    return any(name in query for name in _NAMES)


def _text(name: str, value: Any) -> str:
    if value is None:
        return "none"
    if value == ALL_FOLDS:
        return ALL_FOLDS
    if name in _WORDS or name == "methods":
        return value if name in _WORDS else ",".join(value)
    text = json.dumps(value, separators=(",", ":"), ensure_ascii=False)
    return text.strip("[]") if name in _LISTS else text


def _value(name: str, text: str) -> Any:
    if name in _WORDS or name == "methods":
        return text if name in _WORDS else text.split(",")
    if (name, text) == ("fold", ALL_FOLDS):
        return text
    try:
        return None if text == "none" else json.loads(f"[{text}]" if name in _LISTS else text)
    except (ValueError, RecursionError):
        raise InputError(f"{name} cannot be {text[:40]!r}.") from None
