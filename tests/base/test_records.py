import json
import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pytest

from tcga_cuts.base.records import DamageError, from_json, to_json


@dataclass(frozen=True)
class Leaf:
    name: str
    values: tuple[float, ...]


@dataclass(frozen=True)
class Tree:
    leaves: tuple[Leaf, ...]
    shape: Literal["step", "slope"] | None
    row: tuple[str, int]
    by_name: dict[str, Leaf | None] = field(default_factory=dict)
    grown: bool = False


TREE = Tree((Leaf("a", (0.5, 2.0)),), "step", ("x", 3), {"b": Leaf("b", ()), "c": None}, True)


def test_a_record_survives_json():
    assert from_json(Tree, json.loads(json.dumps(to_json(TREE))), "tree") == TREE


def test_numpy_values_become_plain_and_what_is_not_finite_is_kept():
    document = to_json(Leaf(np.str_("a"), np.array([1, np.nan, np.inf], dtype=np.float32)))
    assert json.dumps(document, allow_nan=False) == '{"name": "a", "values": [1.0, null, "inf"]}'
    np.testing.assert_equal(from_json(Leaf, document, "leaf", null_is_nan=True).values, [1, np.nan, np.inf])


def test_a_format_can_grow():
    tree = from_json(Tree, {"leaves": [], "shape": None, "row": ["x", 1], "later": 1}, "tree")
    assert tree == Tree((), None, ("x", 1))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"leaves": 3}, "tree.leaves is not a list"),
        ({"leaves": [{"name": "a"}]}, "tree.leaves[0] has no values"),
        ({"leaves": [{"name": "a", "values": [1.0, None]}]}, "leaves[0].values[1] is not a finite number"),
        ({"leaves": [{"name": "a", "values": [math.inf]}]}, "leaves[0].values[0] is not a finite number"),
        ({"leaves": [{"name": "\ud800", "values": []}]}, "tree.leaves[0].name is not text"),
        ({"shape": "bend"}, "tree.shape is not one of 'step', 'slope'"),
        ({"row": ["x"]}, "tree.row is not a list of 2"),
        ({"row": ["x", True]}, "tree.row[1] is not a whole number"),
        ({"by_name": {"b": []}}, "tree.by_name.b is not an object"),
    ],
)
def test_damage_is_named(change, message):
    with pytest.raises(DamageError) as raised:
        from_json(Tree, to_json(TREE) | change, "tree")
    assert str(raised.value).endswith(message)
