"""The settings that make an input's cables longer."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any


def _times(value: float, key: str, scale: float) -> float:
    return max(round(value * scale), 1) if key.endswith(".beats") else round(value * scale, 9)


def scaled(path: Path, keys: Sequence[str], scale: float) -> list[str]:
    """Each KEY=VALUE, for --set, that multiplies these keys by `scale`, whether swept or not."""
    import yaml  # a cluster's own Python may lack it, and nothing else needs it

    tree = yaml.safe_load(path.read_text(encoding="utf-8"))
    sweep: dict[str, list[list[float]]] = tree.get("sweep", {})
    unswept = list(keys)
    for joined, rows in sweep.items():
        for column, key in enumerate(name.strip() for name in joined.split(",")):
            if key in unswept:
                unswept.remove(key)
                for row in rows:
                    row[column] = _times(row[column], key, scale)
    settings = [f"sweep={json.dumps(sweep)}"] if len(unswept) < len(keys) else []
    for key in unswept:
        value: Any = tree
        for word in key.split("."):
            value = value[int(word) if word.isdigit() else word]
        settings.append(f"{key}={_times(value, key, scale)}")
    return settings
