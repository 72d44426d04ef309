"""The config keys of one job, as a rule's `params` carry them."""

import json
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, repr=False)
class Settings:
    section: str  # its path in the config
    keys: Mapping[str, Any]

    def __repr__(self) -> str:
        # The report escapes captions, but pastes each param's repr into a script.
        return "see the description"

    def by_path(self) -> dict[str, Any]:
        return json.loads(json.dumps(dict(_leaves(self.keys, self.section))))

    def data_files(self) -> list[str]:
        return sorted(set(_files(self.keys)))


class Caption(Settings):
    """The config behind a figure, for the report. The figure itself depends on its tables."""

    def as_rst(self) -> str:
        import yaml

        plain = json.loads(json.dumps(self.keys))
        text = yaml.safe_dump(plain, default_flow_style=None, width=36, allow_unicode=True)
        return f"Parameters::\n\n{textwrap.indent(text, '    ')}"


def settings_among(params: Any) -> list[Settings]:
    """All that a job's params hand to its script. A plain param is a key of its own."""
    return [
        value if isinstance(value, Settings) else Settings("", {name: value})
        for name, value in params.items()
        if not isinstance(value, Caption)
    ]


def _leaves(keys: Mapping[str, Any], path: str) -> Iterator[tuple[str, Any]]:
    for key, value in keys.items():
        inner = f"{path}.{key}" if path else key
        yield from _leaves(value, inner) if isinstance(value, Mapping) else [(inner, value)]


def _files(value: Any) -> Iterator[str]:
    if isinstance(value, Mapping):
        yield from [value["file"]] if isinstance(value.get("file"), str) else []
        value = list(value.values())
    if isinstance(value, list):
        for inner in value:
            yield from _files(inner) if isinstance(inner, Mapping | list) else ()
