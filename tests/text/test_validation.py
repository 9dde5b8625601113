from dataclasses import dataclass, field
from typing import Annotated, Literal

import numpy as np
import pytest
from msgspec import Meta

from core import InputError
from core.text.validation import bounded, converted, validated


@dataclass
class Inner:
    on: bool = False


@dataclass
class Keys:
    count: Annotated[int, Meta(ge=1, le=2_000)]
    share: Annotated[float, Meta(ge=0)] = 0.5
    side: Literal["left", "right"] = "left"
    name: str | None = None
    colour: Annotated[str, Meta(pattern="^#", description="a colour such as #fff")] = "#000"
    sizes: tuple[int, ...] = ()
    inner: Inner = field(default_factory=Inner)


def test_values_take_their_declared_types_and_the_rest_their_defaults():
    keys = validated({"count": 3, "share": 1, "sizes": [1, 2], "inner": {"on": True}}, Keys, "It")
    assert keys == Keys(3, 1.0, sizes=(1, 2), inner=Inner(True))
    assert type(keys.share) is float


@pytest.mark.parametrize("strict", [True, False])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cuont": 1}, "The file has no key 'cuont'. Did you mean 'count'? Its keys: count, share"),
        ({7: 1}, "The file has no key '7'. Its keys"),
        ({"count": 0}, "count must be a whole number from 1 to 2,000, not 0."),
        ({"count": 2.5}, "count must be a whole number from 1 to 2,000, not 2.5."),
        ({"count": "3"}, "count must be a whole number from 1 to 2,000, not '3'."),
        ({"count": True}, "count must be a whole number from 1 to 2,000, not True."),
        ({"share": float("nan")}, "share must be a number of at least 0, not nan."),
        ({"share": 10**400}, "share must be a number of at least 0, not 1000"),
        ({"side": "up" * 5_000}, "side must be left or right, not 'upup"),
        ({"name": 1}, "name must be text or null, not 1."),
        ({"colour": "red"}, "colour must be a colour such as #fff, not 'red'."),
        ({"sizes": [1, "a"]}, "sizes must be a list in which each item is a whole number."),
        ({"inner": []}, "inner must be a table, with keys from on."),
        ({"inner": {"off": True}}, "inner has no key 'off'."),
        ({"inner": {"on": 1}}, "on must be true or false, not 1."),
    ],
)
def test_a_refusal_is_short_and_says_what_would_do(change, message, strict):
    with pytest.raises(InputError) as caught:
        validated({"count": 1} | change, Keys, "The file", strict=strict)
    assert str(caught.value).startswith(message)
    assert len(str(caught.value)) < 200


def test_a_key_without_a_default_is_needed():
    with pytest.raises(InputError, match="It lacks the key 'count', which must be a whole number"):
        validated({}, Keys, "It")


def test_a_whole_float_is_a_whole_number_only_unless_strict():
    assert repr(converted([3.0, 4], list[int], "rows", strict=False)) == "[3, 4]"
    with pytest.raises(InputError, match="rows must be a whole number"):
        converted(3.0, int, "rows")


@pytest.mark.parametrize("value", [1, 0.25, np.float64(0.25), np.float32(0.25), np.int64(1)])
def test_a_bounded_number_may_be_of_any_type(value):
    assert repr(bounded(value, "level", 0, 1)) == repr(float(value))
    with pytest.raises(InputError, match="level must be a number from 2 to 3"):
        bounded(value, "level", 2, 3)
