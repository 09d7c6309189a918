"""The fault trees of study.toml."""

import json
from collections.abc import Callable, Iterable
from graphlib import CycleError, TopologicalSorter
from typing import Any

from pipeqra.models.frequency.fault_tree import MOST_CUT_SETS, FaultTree, Gate, TooTangledError
from pipeqra.study.messages.faults import Fault, UnreadableError, suggestion
from pipeqra.study.messages.language import say
from pipeqra.study.parsing.rows import Row

MOST_NODES = 200
MOST_LISTED_CHARACTERS = 100_000_000


def tree_records(name: str, tree: object, refuse: Callable[[str, str], None]) -> list[dict[str, Any]]:
    """A row of `input_fault_trees` for each gate and event. The top is the one node that feeds no gate."""
    path = f"fault_trees.{name}"
    if not isinstance(tree, dict) or not 0 < len(tree) <= MOST_NODES:
        refuse(path, say("expected a table of up to {most_nodes} gates and events", most_nodes=MOST_NODES))
        return [{"tree": name}]
    nodes = {}
    for key, node in tree.items():
        try:
            nodes[key] = _node(node if isinstance(node, dict) else {"probability": node}, tree)
        except UnreadableError as error:
            refuse(f"{path}.{key}", str(error))
    graph = {key: node.get("inputs", []) for key, node in nodes.items()}
    tops = sorted(graph.keys() - {source for inputs in graph.values() for source in inputs})
    try:
        TopologicalSorter(graph).prepare()
        if len(tops) > 1 and len(nodes) == len(tree):
            refuse(path, say("expected one top event, but nothing uses {names}", names=", ".join(tops)))
        elif len(nodes) == len(tree) and (obstacle := _obstacle(tops[0], nodes)):
            refuse(path, obstacle)
    except CycleError as error:
        refuse(f"{path}.{error.args[1][0]}", say("the gates feed each other: {names}", names=" → ".join(error.args[1])))
    return [
        {"tree": name, "node": key, "name": key, "is_top": key in tops, **node, "inputs": json.dumps(graph[key])}
        for key, node in nodes.items()
    ] or [{"tree": name}]


def _obstacle(top: str, nodes: dict[str, dict[str, Any]]) -> str | None:
    """Why a well-formed tree is beyond a run, if it is. Only solving it tells."""
    gates = {key: Gate(node["needed"], node["inputs"]) for key, node in nodes.items() if "inputs" in node}
    chances = {key: node["probability"] for key, node in nodes.items() if key not in gates}
    try:
        count = FaultTree(top, gates, chances).cut_set_count
    except TooTangledError:
        return say(
            "too many gates share events for the tree to be solved exactly; solve a branch apart, and give its "
            "probability as one event"
        )
    if count <= MOST_CUT_SETS and count * sum(map(len, chances)) > MOST_LISTED_CHARACTERS:
        return say("the events' keys are too long to list in every cut set; shorten them, and put the words in `name`")
    return None


def _node(node: dict[str, Any], tree: dict[str, Any]) -> dict[str, Any]:
    named = {"name": str(node["name"])} if "name" in node else {}
    keys = node.keys() - {"name"}
    if keys == {"probability"}:
        chance = node["probability"]
        if isinstance(chance, bool) or not isinstance(chance, int | float) or not 0 <= chance <= 1:
            raise UnreadableError(say("expected a probability from 0 to 1, got {chance!r}", chance=chance))
        return named | {"probability": float(chance)}
    if keys not in ({"and"}, {"or"}, {"at_least", "of"}):
        raise UnreadableError(say("expected a probability; or `and`, `or`, or `at_least` with `of`"))
    inputs = node.get("and", node.get("or", node.get("of")))
    if not isinstance(inputs, list) or not inputs or len({str(source) for source in inputs}) < len(inputs):
        raise UnreadableError(say("expected a list of different gates and events"))
    for source in inputs:
        if not isinstance(source, str) or source not in tree:
            raise UnreadableError(
                say("there is no gate or event {source!r}{hint}", source=source, hint=suggestion(str(source), tree))
            )
    needed = len(inputs) if "and" in node else node.get("at_least", 1)
    if not isinstance(needed, int) or not 1 <= needed <= len(inputs):
        raise UnreadableError(
            say("expected at_least from 1 to {count}, got {needed!r}", count=len(inputs), needed=needed)
        )
    return named | {"needed": needed, "inputs": inputs}


def check_references(records: list[dict[str, Any]], rows: Iterable[Row], faults: list[Fault]) -> None:
    trees = sorted({record["tree"] for record in records})
    for row in rows:
        if (name := row.values.get("fault_tree")) and name not in trees:
            faults.append(
                row.fault(
                    "fault_tree",
                    say("study.toml has no [fault_trees.{name}]{hint}", name=name, hint=suggestion(name, trees)),
                )
            )
