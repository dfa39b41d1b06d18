"""The tables and the chart of a plan, against the guideline's printed cases."""

from dataclasses import replace
from xml.etree import ElementTree

import pytest
from django.template import Context, Template
from django.utils.html import strip_tags

from apps.campaigns.display.plan_chart import contributions, contributions_chart
from apps.compliance.reduction import plan_reduction, verify_proposal
from apps.compliance.survey import Carrier, Point, Source, Survey
from tests.cases import CASE_1, CASE_3, GUIDELINE_DAY

EVERYTHING = "{% plan_cuts plan %}{% plan_points plan %}{% plan_chart plan '1' %}{% plan_working plan '1' %}"


def text_of(source, **context):
    return " ".join(strip_tags(Template("{% load plan %}" + source).render(Context(context))).split())


def with_powers(survey):
    return replace(survey, sources=[replace(source, power_w=1000.0 + n) for n, source in enumerate(survey.sources)])


def test_the_cuts_are_printed_so_that_obeying_them_is_enough():
    text = text_of("{% plan_cuts plan %}", plan=plan_reduction(with_powers(CASE_1.survey())))
    # 0.579593 down, 2.3688 dB up, 10.658 V/m down, 579.59 W down
    assert "Radio FM 1 14,00 0,5795 2,37 10,65 1000 579,5" in text
    assert "SRB 0,255 1,0000 nessuna invariato" in text
    assert text.index("Radio FM 2") < text.index("Radio FM 1") < text.index("SRB")


def test_the_working_shows_each_beta_and_alpha_of_the_third_case():
    text = text_of("{% plan_working plan '1' %}", plan=plan_reduction(CASE_3.survey()))
    for figure in ("31,98694", "0,03673", "0,09090", "0,74922", "= 0,29194", "1,891"):
        assert figure in text


@pytest.mark.parametrize("method", ["allegato-c", "iterative", "proposal"])
def test_every_method_renders_with_names_as_text(method):
    name = "<b>Radio</b> & C"
    point = Point("1", name, "accessible", [Carrier("a", 100, 25), Carrier(None, 101, 5)])
    survey = Survey(GUIDELINE_DAY, [Source("a", name)], [point])
    plan = verify_proposal(survey, {"a": 0}) if method == "proposal" else plan_reduction(survey, method)
    html = Template("{% load plan %}" + EVERYTHING).render(Context({"plan": plan}))
    assert "<b>" not in html
    assert "Campo non attribuito" in html


def test_an_unreachable_target_prints_no_factor():
    point = Point("1", "1", "accessible", [Carrier("a", 100, 15), Carrier(None, 101, 19)])
    text = text_of(EVERYTHING, plan=plan_reduction(Survey(GUIDELINE_DAY, [Source("a", "Radio")], [point])))
    assert "Radio 15,00 – – –" in text
    assert "α non esiste" in text


def test_a_crowded_chart_groups_the_small_contributions_and_still_adds_up():
    sources = [Source(str(n), f"Radio {n}") for n in range(30)]
    point = Point("1", "1", "accessible", [Carrier(str(n), 90 + n / 2, 3 + n / 10) for n in range(30)])
    plan = plan_reduction(Survey(GUIDELINE_DAY, sources, [point]))
    *parts, (_, index, index_after) = contributions(plan, "1")
    assert [name for name, _, _ in parts][::11] == ["Radio 29", "Altri 19 contributi"]
    assert index == pytest.approx(sum((3 + n / 10) ** 2 for n in range(30)) / 400)
    assert [sum(row[column] for row in parts) for column in (1, 2)] == pytest.approx([index, 0.8])
    assert index_after == pytest.approx(0.8)
    ElementTree.fromstring(contributions_chart(plan, "1"))
