"""Taking a prescription back, from the page of the variants."""

from apps.forecasts.models import Prescription
from tests.forecasts.builders import proposal, variant
from tests.submitting import address, submit


def test_a_prescription_is_withdrawn(world, login):
    base = proposal(world)
    Prescription.objects.create(forecast=base, variant=variant(world))
    submit(login(world.tecnico), address("forecasts:variants", base), to=address("forecasts:withdraw", base))
    assert not Prescription.objects.exists()
