"""Whether something happens in 5% of samples rather than 15%, from as few samples as will tell."""

import itertools
import math

GOOD, BAD = 0.05, 0.15
FAILS_GOOD, PASSES_BAD = 0.001, 0.01  # the chances of a wrong answer are at most these


def is_rare(count, batch=1):
    """Wald's sequential test. `count(seed)` says how many of `batch` new samples had the event.

    At 5% it takes about a hundred samples.
    """
    evidence = 0.0  # the logarithm of how much likelier the counts are at BAD than at GOOD
    for seed in itertools.count():
        events = int(count(seed))
        evidence += events * math.log(BAD / GOOD)
        evidence += (batch - events) * math.log((1 - BAD) / (1 - GOOD))
        if not math.log(PASSES_BAD) < evidence < -math.log(FAILS_GOOD):
            return evidence < 0
