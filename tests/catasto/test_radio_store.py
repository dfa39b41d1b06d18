from apps.catasto.radio.store import spec_of, store_spec
from tests.catasto.radio_builders import doubtful_pattern, full_spec


def test_a_stored_spec_reads_back(world):
    store_spec(world.tecnico, world.configuration, full_spec(world))
    assert spec_of(world.configuration) == full_spec(world)
    assert world.configuration.total_power_w() == 660
    assert not doubtful_pattern(world).is_ready
