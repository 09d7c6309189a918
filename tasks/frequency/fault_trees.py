"""The study's fault trees, solved once for all the shards."""

import json
import math

from pipeqra.models.frequency.fault_tree import MOST_CUT_SETS, FaultTree, Gate
from pipeqra.tasks.engine.stage import Inputs, Outputs, Stage
from pipeqra.tasks.rows.condition import InputFaultTreeNode


def fault_trees(inputs: Inputs) -> Outputs:
    trees, cut_sets = [], []
    for name, nodes in inputs.rows_by(InputFaultTreeNode, "tree").items():
        gates = {node.node: Gate(int(node.needed), sources) for node in nodes if (sources := json.loads(node.inputs))}
        chances = {node.node: node.probability for node in nodes if node.node not in gates}
        tree = FaultTree(next(node.node for node in nodes if node.is_top), gates, chances)
        cuts = tree.minimal_cut_sets(MOST_CUT_SETS)
        trees.append({"tree": name, "probability": tree.probability(), "cut_set_count": cuts and len(cuts)})
        cut_sets += [
            {
                "tree": name,
                "probability": math.prod(chances[event] for event in cut),
                "events": json.dumps(cut, ensure_ascii=False),
            }
            for cut in map(sorted, cuts or [])
        ]
    return {"fault_trees": trees, "cut_sets": cut_sets}


STAGE = Stage(
    "frequency",
    "network",
    fault_trees,
    reads={"input_fault_trees": "tree node is_top probability needed inputs"},
    writes=["fault_trees", "cut_sets"],
)
