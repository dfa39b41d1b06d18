"""The way in, from each role's home page."""

from django.urls import reverse


def test_the_home_page_leads_the_agency_to_a_new_campaign_and_everyone_to_the_guide(world, login):
    for user, measures in ((world.tecnico, True), (world.responsabile, True), (world.comune_user, False)):
        page = login(user).get("/").content.decode().partition("<main")[2]
        assert (reverse("campaigns:create") in page) is measures
        assert reverse("overview:guide") in page
