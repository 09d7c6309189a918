"""Warnings about the constants of the method that a study has chosen."""

from collections.abc import Mapping

from pipeqra.study.draft import Draft
from pipeqra.study.notices import notice
from pipeqra.study.parameters import Parameter

LEAST_MEASURED_KW_M2 = 153.0
"""The lowest emissive power of the crater flame that the fluxes of Phoenix test 2 imply."""
_ONLY_IF_FOLLOWING = {
    True: ("fire.ignition_delay_s", "fire.mean_flux_time_s", "harm.fatal_flux_kw_m2", "harm.fatal_time_s"),
    False: ("outflow.property_time_s",),
}


def warn_of_method(parameters: Mapping[str, Parameter], draft: Draft) -> None:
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
