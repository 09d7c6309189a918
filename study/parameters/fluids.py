"""The fluids that the parameters describe, in SI units."""

from typing import TYPE_CHECKING

from pipeqra.models.gas.state import Gas
from pipeqra.study.parameters.registry import Values

if TYPE_CHECKING:
    from pipeqra.models.oil.liquid import Liquid


def natural_gas(values: Values) -> Gas:
    return Gas(
        heat_capacity_ratio=values.number("gas.heat_capacity_ratio"),
        gas_constant_j_kg_k=values.number("gas.gas_constant_j_kg_k"),
        standard_density_kg_m3=values.number("gas.standard_density_kg_m3"),
        temperature_k=values.number("gas.temperature_k"),
        linear_compressibility_limit_pa=values.number("gas.linear_z_limit_mpa") * 1e6,
        compressibility_blend_pa=values.number("gas.z_blend_mpa") * 1e6,
    )


def liquid(values: Values, product: str) -> "Liquid":
    from pipeqra.models.oil.liquid import Liquid  # brings in Numba, which a study of gas can do without

    def own(name: str) -> float:
        return values.number(f"liquid.{product}_{name}")

    return Liquid(
        density_kg_m3=own("density_kg_m3"),
        viscosity_m2_s=own("viscosity_m2_s"),
        molar_mass_kg_kmol=own("molar_mass"),
        vapour_pressure_pa=own("vapour_pressure_kpa") * 1e3,
        vapour_density_kg_m3=own("molar_mass") / values.number("liquid.molar_volume_m3_kmol"),
        lower_flammable_share=own("flammable_percent") / 100,
        burning_kg_m2_s=own("burning_kg_m2_s"),
        emissive_diameters_m=values.numbers("liquid.emissive_diameters_m"),
        emissive_power_w_m2=tuple(1e3 * power for power in values.numbers(f"liquid.{product}_emissive_kw_m2")),
    )
