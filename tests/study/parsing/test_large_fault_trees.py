"""Small trees whose diagrams can be vast: each is solved, or refused by `check`, within a cap on memory and time."""

import json
import math
import os
import random
import subprocess
import sys

import pytest

from pipeqra.models.frequency.fault_tree import FaultTree, Gate
from support import SITE, write_study

P, C = 0.001, 0.01
CAPS = """
import resource
resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
"""
capped = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits")


def within_caps(script, *arguments):
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PIPEQRA_DEBUG": ""}
    command = [sys.executable, "-c", CAPS + script, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=environment)


def pairs(count, sides):
    """Both of some pair; or one of each side with `c`. Depth first, all of one side come before all of the other."""
    a, b = ([f"{side}{i}" for i in range(count)] for side in "ab")
    gates = {f"g{i}": (2, [a[i], b[i]]) for i in range(count)} | {"any_a": (1, a), "any_b": (1, b)}
    gates |= {"pairs": (1, [f"g{i}" for i in range(count)]), "common": (3, ["any_a", "any_b", "c"])}
    gates |= {"again": (3, ["c", "any_b", "any_a"]), "top": (1, sides)}
    return gates, dict.fromkeys(a + b, P) | {"c": C}


@capped
@pytest.mark.parametrize("sides", [["common", "pairs"], ["common", "pairs", "again"]])
def test_thirty_pairs_under_a_common_cause_are_solved(sides):
    script = """
import json, sys
from pipeqra.models.frequency.fault_tree import FaultTree, Gate
gates, chances = json.loads(sys.argv[1])
tree = FaultTree("top", {name: Gate(*gate) for name, gate in gates.items()}, chances)
print(tree.probability(), len(tree.minimal_cut_sets(20_000)))
"""
    done = within_caps(script, json.dumps(pairs(30, sides)))
    assert done.returncode == 0, done.stderr
    # With `c` any one of each side will do, and without it a pair is needed.
    expected = C * (1 - (1 - P) ** 30) ** 2 + (1 - C) * (1 - (1 - P * P) ** 30)
    assert list(map(float, done.stdout.split())) == pytest.approx([expected, 30 + 30 * 29], rel=1e-9)


@capped
@pytest.mark.slow
def test_a_tree_that_no_order_tames_is_refused_by_check(tmp_path):
    """Random gates tie every event to many others, so that no order keeps neighbours together."""
    chance, events = random.Random(1), [f"e{i}" for i in range(80)]
    gates = {f"g{i}": chance.sample(events, 4) for i in range(118)}
    lines = [f"{event} = 0.01" for event in events if any(event in inputs for inputs in gates.values())]
    lines += [f"{name} = {{and = {json.dumps(inputs)}}}" for name, inputs in gates.items()]
    toml = "\n".join(["[fault_trees.t]", *lines, f"top = {{or = {json.dumps(list(gates))}}}"])
    done = within_caps(
        "from pipeqra.cli.app import main; main()", "check", write_study(tmp_path, toml, pipelines=[SITE.line()])
    )
    assert (done.returncode, "fault_trees.t" in done.stderr, "too many gates share" in done.stderr) == (2, True, True)


def test_cut_sets_are_counted_without_being_listed():
    """100 of 199 at even odds occur half the time, by symmetry."""
    events = [f"e{i}" for i in range(199)]
    tree = FaultTree("top", {"top": Gate(100, events)}, dict.fromkeys(events, 0.5))
    assert (tree.probability(), tree.cut_set_count) == (pytest.approx(0.5), math.comb(199, 100))
    assert tree.minimal_cut_sets(20_000) is None


def test_keys_that_would_fill_gigabytes_of_cut_sets_are_refused(cli, tmp_path):
    groups = [[f"{'x' * 2000}{group}_{i}" for i in range(10)] for group in range(4)]
    lines = [f"{event} = 0.1" for events in groups for event in events]
    lines += [f"g{i} = {{or = {json.dumps(events)}}}" for i, events in enumerate(groups)]
    toml = "\n".join(["[fault_trees.t]", *lines, 'top = {and = ["g0", "g1", "g2", "g3"]}'])
    status, _, err = cli("check", write_study(tmp_path, toml, pipelines=[SITE.line()]))
    assert (status, "keys are too long" in err) == (2, True)
