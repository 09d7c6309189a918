"""The limits of the method that a study has chosen: warnings about its constants, and its steps on a large network."""

from dataclasses import replace

from pipeqra.study.draft import Draft
from pipeqra.study.messages.notices import notice
from pipeqra.study.parameters.registry import Parameter, Values

LEAST_MEASURED_KW_M2 = 153.0
"""The lowest emissive power of the crater flame that the fluxes of Phoenix test 2 imply."""
COARSE_STEPS = {
    "numerics.break_point_tolerance": 0.15,
    "numerics.fire_sharing_tolerance": 0.04,
    "numerics.footprint_nodes": 32.0,
    "outflow.cell_growth": 0.2,
}
"""The flow changes near every joint, and at the usual steps each takes a second."""
_ONLY_IF_FOLLOWING = {
    True: (
        "fire.ignition_delay_s",
        "fire.mean_flux_time_s",
        "harm.fatal_flux_kw_m2",
        "harm.fatal_time_s",
        "harm.harmless_flux_kw_m2",
    ),
    False: ("outflow.property_time_s",),
}


def warn_of_method(parameters: dict[str, Parameter], draft: Draft) -> None:
    """Once the lines are recorded. A large network's coarser steps go into the parameters and the draft's values."""
    if not any(line["fluid"] == "gas" for line in draft.records["input_pipelines"]):
        return
    is_following, cap = (
        bool(draft.values.number("fire.follows_flow")),
        draft.values.number("fire.crater_emissive_cap_kw_m2"),
    )
    if not is_following:
        draft.notices.append(notice("steady_flame"))
    if cap < LEAST_MEASURED_KW_M2:
        draft.notices.append(notice("low_cap", cap=cap))
    unused = _ONLY_IF_FOLLOWING[not is_following]
    draft.notices += [notice("other_fire", name) for name in unused if parameters[name].grade == "study"]
    _coarsen(parameters, draft)


def _coarsen(parameters: dict[str, Parameter], draft: Draft) -> None:
    gas = {line["pipeline_id"] for line in draft.records["input_pipelines"] if line["fluid"] == "gas"}
    joints = sum(joint["pipeline_id"] in gas for joint in draft.records["input_joints"]) // 2
    if joints < draft.values.number("numerics.coarse_from_joints"):
        return
    draft.notices.append(notice("coarse_steps", count=joints))
    for name, value in COARSE_STEPS.items():
        if parameters[name].grade != "study" and draft.values[name] == parameters[name].value:
            parameters[name], draft.values = (
                replace(parameters[name], value=value),
                Values({**draft.values, name: value}),
            )
