"""Dataclasses to plain JSON values and back, with every value checked against its type hint.

The file never names a class: what is built is decided by the hints alone. Arrays go to one
block of little-endian floats, and the JSON holds their place in it.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType, SimpleNamespace, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import networkx as nx
import numpy as np
import pandas as pd

from nogam.formats.graph_writing import MARKS
from nogam.numerics import Array

_MARKS = [mark for mark in MARKS if mark != "basis"]  # the checks hold that one
_FLAGS = ("undecided", "hidden_cause")


class Mismatch(ValueError):
    """A stored value is not of the kind that belongs in its place."""


def saved_fields(kind: Any) -> list[str]:
    """A dataclass's fields, but for those whose metadata say `"saved": False`."""
    return [field.name for field in fields(kind) if field.metadata.get("saved", True)]


def encode(value: Any, block: bytearray) -> Any:
    """`value` as JSON's types. Its arrays are appended to `block`."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):
        place = {"at": len(block) // 8, "shape": value.shape}
        block += value.astype("<f8").tobytes()
        return place
    if isinstance(value, pd.DataFrame):
        index = value.index if value.index.dtype.kind in "iu" else np.arange(len(value))
        parts = {"columns": list(value), "index": np.asarray(index), "values": value.to_numpy()}
        return encode(parts, block)
    if isinstance(value, nx.DiGraph):
        edges = [
            (a, b, {mark: facts[mark] for mark in _MARKS if mark in facts})
            for a, b, facts in value.edges(data=True)
        ]
        return encode({"nodes": list(value), "edges": edges}, block)
    if is_dataclass(value):
        return {name: encode(getattr(value, name), block) for name in saved_fields(type(value))}
    if isinstance(value, Mapping):
        return {key: encode(each, block) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [encode(each, block) for each in value]
    return value


def decode(value: Any, hint: Any, block: Array) -> Any:
    """The inverse of `encode`. A field that the file lacks takes its default."""
    origin, arguments = get_origin(hint), get_args(hint)
    if hint is Any:
        return _checked(value, (str, int, float, NoneType))
    if hint in (str, int, bool, NoneType):
        return _checked(value, hint)
    if origin is Literal:
        if value not in arguments:
            raise Mismatch
        return value
    if hint is float:
        return float(_checked(value, (int, float)))
    if hint == Array:
        return _array(value, block)
    if hint is pd.DataFrame:
        columns = decode(value["columns"], list[str], block)
        index = np.nan_to_num(_array(value["index"], block)).clip(-1e15, 1e15).astype(int)
        return pd.DataFrame(_array(value["values"], block), index, columns, copy=True)
    if hint is nx.DiGraph:
        return _graph(value, block)
    if origin in (Union, UnionType):
        for option in arguments[:-1]:
            try:
                return decode(value, option, block)
            except (Mismatch, TypeError):
                if value is not None and arguments[-1] is NoneType and len(arguments) == 2:
                    raise
        return decode(value, arguments[-1], block)
    if origin in (dict, Mapping):
        return {k: decode(v, arguments[1], block) for k, v in _checked(value, dict).items()}
    if origin is tuple and arguments[-1] is not Ellipsis:
        pairs = zip(_checked(value, list), arguments, strict=True)
        return tuple(decode(each, kind, block) for each, kind in pairs)
    if origin in (list, tuple, Sequence):
        items = [decode(each, arguments[0], block) for each in _checked(value, list)]
        return items if origin is list else tuple(items)
    hints = _hints(hint)
    return hint(**{k: decode(v, hints[k], block) for k, v in _checked(value, dict).items()})


@cache
def _hints(kind: type) -> dict[str, Any]:
    """Of the saved fields alone: the others may name what is imported only for type checks."""
    written = {field.name: field.type for field in fields(kind)}
    saved = SimpleNamespace(__annotations__={name: written[name] for name in saved_fields(kind)})
    return get_type_hints(saved, vars(sys.modules[kind.__module__]))


def _checked(value: Any, kinds: type | tuple[type, ...]) -> Any:
    if not isinstance(value, kinds):
        raise Mismatch
    if isinstance(value, str):
        value.encode()  # JSON can spell half a character, which nothing downstream can write
    return value


def _array(place: Any, block: Array) -> Array:
    at, shape = decode(place["at"], int, block), decode(place["shape"], list[int], block)
    if min(at, *shape, 0) < 0 or len(shape) > 2:
        raise Mismatch
    return block[at : at + math.prod(shape)].reshape(shape)


def _graph(value: Any, block: Array) -> nx.DiGraph:
    graph = nx.DiGraph()
    graph.add_nodes_from(decode(value["nodes"], list[str], block))
    for a, b, facts in decode(value["edges"], list[tuple[str, str, dict[str, float]]], block):
        if not set(facts) <= set(_MARKS) or not all(0 <= each <= 1 for each in facts.values()):
            raise Mismatch
        graph.add_edge(a, b, **{k: bool(v) if k in _FLAGS else v for k, v in facts.items()})
    if not nx.is_directed_acyclic_graph(graph):
        raise Mismatch
    return graph
