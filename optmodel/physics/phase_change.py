"""Phase-change materials, from Tables 12 and 14 of Turunen (2017)."""

from typing import NamedTuple


class Material(NamedTuple):
    melting_c: float
    latent_kj_per_kg: float
    solid_kj_per_kgk: float
    liquid_kj_per_kgk: float
    density_kg_per_m3: float
    discharge_kw_per_m3: float | None = None
    """Per m³ of vessel, 10 K from the melting point. The thesis estimates it for two materials."""

    def kwh_per_m3(self, cold_c: float, hot_c: float) -> float:
        """To warm the solid, melt it, and warm the melt."""
        sensible = self.solid_kj_per_kgk * (self.melting_c - cold_c) + self.liquid_kj_per_kgk * (hot_c - self.melting_c)
        return self.density_kg_per_m3 * (sensible + self.latent_kj_per_kg) / 3600


MATERIALS = {
    "lauric_acid": Material(44, 212, 2.02, 2.15, 1007),
    "paraffin_p116": Material(47, 209, 2.89, 2.89, 786, discharge_kw_per_m3=3.5),
    "magnesium_ammonium_nitrate": Material(52, 125, 2.13, 2.67, 1672),
    "stearic_acid": Material(54, 157, 1.76, 2.27, 940),
    "paraffin_rt55": Material(55, 172, 2, 2, 880),
    "sodium_acetate_trihydrate": Material(58, 266, 1.68, 2.37, 1450),
    "erythritol": Material(117, 340, 2.25, 2.61, 1450),
    "lino3_nano3_kno3": Material(123, 140, 1.17, 1.44, 2068),
    "urea": Material(134, 250, 1.8, 2.11, 1320),
    "maleic_acid": Material(141, 385, 1.17, 2.08, 1590),
    "kno3_nano2": Material(141, 97, 1.18, 1.74, 1994, discharge_kw_per_m3=10),
    "kno3_nano2_nano3": Material(142, 80, 1.30, 1.57, 1980),
    "kno2_nano3": Material(149, 124, 1.05, 1.63, 2080),
    "kno3_nano3": Material(222, 110, 1.01, 1.49, 2028),
}
