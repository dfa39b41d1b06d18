"""What the Comune must not misread in a rapporto."""

import itertools
import re

import pytest

from apps.campaigns.display.survey_map import report_map
from apps.campaigns.models import Sweep
from apps.campaigns.pdf.rapporto import named_flags, plain_summary
from apps.campaigns.selectors.inputs import gather
from apps.campaigns.services.evaluations import evaluate
from apps.campaigns.services.sweeps import save_sweep
from tests.campaigns.builders import add_point, make_campaign
from tests.campaigns.survey_builders import DAY, fresh, school, table, upload

pytestmark = pytest.mark.django_db


def test_the_summary_gives_no_all_clear_beside_a_strong_sweep_that_nobody_followed(world):
    campaign, point = school(world)
    upload(world, campaign, table([2.0] * 240, 360), point=point)
    save_sweep(world.tecnico, Sweep(campaign=campaign, area="Tetto", max_e_vm=21))
    evaluation = evaluate(world.tecnico, fresh(campaign))
    text = " ".join(plain_summary(evaluation.inputs, evaluation.findings))
    assert "fino a 21,00 V/m" in text and "alcun provvedimento" not in text
    assert "dal giorno 14/06/2025 al 15/06/2025" in text


def test_points_on_one_spot_share_a_flag_but_not_the_room_of_a_label(world):
    campaign = make_campaign(world, DAY)
    for name in "ABCDEF":
        add_point(world, campaign, name, broadband={1.5: 1})
    inputs = gather(fresh(campaign))
    (flag,) = named_flags(inputs)
    assert flag.startswith("Punti «A», «B», «C», «D», «E», «F». Non è indicata la sonda")
    found = re.findall(r'<rect x="([\d.]+)" y="([\d.]+)" width="([\d.]+)" height="15"', report_map(inputs, {}))
    labels = [tuple(map(float, each)) for each in found]
    assert len(labels) == 7
    for (x, y, width), (other_x, other_y, other_width) in itertools.combinations(labels, 2):
        assert x + width <= other_x or other_x + other_width <= x or abs(y - other_y) >= 15
