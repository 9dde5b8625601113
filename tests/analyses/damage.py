"""Damaged copies of a saved analysis. `python -m tests.analyses.damage 20000` tries that many."""

import json
import random
import sys

from core import InputError
from core.analyses.saved.differences import differences, reopening_verdict
from core.analyses.saved.file import load, save
from tests.analyses.cases import KEPT

VALUES = (
    *(None, True, 0, -1, 1, 2, 10**30, 10**400, 0.5, -0.0, 1e308, 5e-324, 1e160),
    *("", " ", "a", "inf", "\ud800", "\0", "../x", "x" * 5_000, "text", "number", "integer"),
    *("species", "sex", "year", "body_mass_g", "Adelie", "T2", "H", "identity", "covariance"),
    *([], [[]], [None], [1, 2], ["a"], ["species"], [0.5] * 9, {}, {"a": {}}, {"table": [1]}),
)


def damaged(seed):
    rng, content = random.Random(seed), KEPT.read_bytes()
    if rng.random() < 0.15:
        start = rng.randrange(len(content))
        junk = rng.choice([b"", rng.randbytes(1), b"[" * 5_000, b"NaN", b"1e999", b"9" * 5_000])
        return content[:start] + junk + content[start + rng.choice([0, 1, 40, 10**6]) :]
    document = json.loads(content)
    for _ in range(rng.choice([1, 1, 2, 3])):
        parent, key = None, None
        node = document
        while isinstance(node, dict | list) and node and (parent is None or rng.random() < 0.9):
            weighted = [*node, *["data", "selection", "settings", "columns", "values"] * 3]
            keys = (
                [k for k in weighted if k in node] if isinstance(node, dict) else range(len(node))
            )
            parent, key = node, rng.choice(keys)
            node = node[key]
        if rng.random() < 0.15:
            del parent[key]
        else:
            parent[key] = json.loads(json.dumps(rng.choice(VALUES)))
    return json.dumps(document).encode()


def opens(content, run):
    """Whether it opens. Anything but a short refusal is a failure."""
    try:
        saved = load(content)
        if run:
            findings = saved.analysis.run()
            reopening_verdict(saved, differences(saved, findings))
            assert differences(load(save(findings)), findings) == []
    except InputError as error:
        assert len(str(error).encode()) < 2_000
        return False
    return True


if __name__ == "__main__":
    count, opened = int(sys.argv[1]), 0
    for seed in range(count):
        try:
            opened += opens(damaged(seed), run=seed % 20 == 0)
        except Exception as error:
            print(f"Seed {seed}: {error!r:.300}", flush=True)
    print(f"{opened:,} of {count:,} opened.")
