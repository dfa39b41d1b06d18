import numpy as np

from apps.compliance.forecast import Terrain


def test_what_the_model_does_not_cover_is_filled_for_the_forecast_and_left_blank_for_a_map():
    terrain = Terrain.sample(lambda x, y: np.where(x > 0, np.nan, 100 + y), radius_m=10, step_m=10)

    assert terrain.height_m(10, 10) == 110
    for each in (terrain, Terrain.from_json(terrain.to_json())):
        np.testing.assert_array_equal(
            each.known_heights_m(), [[90, 90, np.nan], [100, 100, np.nan], [110, 110, np.nan]]
        )
