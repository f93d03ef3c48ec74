import pytest

from optmodel.physics import tank, water


@pytest.mark.parametrize(
    ("temperature_c", "kg_per_m3", "kj_per_kg"),
    [
        (10, 999.65, 42.02),
        (60, 983.16, 251.18),
        (100, 958.35, 419.17),
        (150, 917.01, 632.18),
        (200, 864.66, 852.27),
    ],
)
def test_water_against_the_iapws_95_saturation_table(temperature_c, kg_per_m3, kj_per_kg):
    assert water.density_kg_per_m3(temperature_c) == pytest.approx(kg_per_m3, abs=1.2)
    assert water.enthalpy_kj_per_kg(temperature_c) == pytest.approx(kj_per_kg, abs=0.25)


def test_a_cubic_metre_between_60_and_30_degrees_holds_what_turunen_prints():
    assert tank.capacity_mwh(1, 60, 30) == pytest.approx(0.0343, abs=1e-4)


def test_the_shapes_that_labidi_prints():
    assert [tank.diameter_m(volume_m3, 1) for volume_m3 in (200, 1500)] == pytest.approx([6.33, 12.4], abs=0.02)
