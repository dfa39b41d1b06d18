from django.apps import AppConfig


class DossiersConfig(AppConfig):
    name = "apps.dossiers"

    def ready(self) -> None:
        from apps.catasto.services.succession import SUCCESSION_WATCHERS
        from apps.documents.models import Kind
        from apps.documents.selectors.disclosures import PLACES_OF
        from apps.dossiers.selectors.filing_order import filed_later
        from apps.dossiers.selectors.parere_places import places_of
        from apps.dossiers.selectors.unexamined_places import unexamined_places
        from apps.dossiers.selectors.untitled import untitled
        from apps.dossiers.services.later_facts import check_standing_parere
        from apps.dossiers.services.notices import sort_notice
        from apps.dossiers.services.sending_back import send_back_if_changed
        from apps.dossiers.services.steps import follow_prescribed
        from apps.forecasts.selectors.known_places import FILED_PLACES
        from apps.forecasts.selectors.precedence import FILED_LATER, UNTITLED
        from apps.forecasts.services.assessments import DECISION_WATCHERS

        SUCCESSION_WATCHERS[:] = [follow_prescribed]
        PLACES_OF[Kind.PARERE] = places_of
        FILED_PLACES[:] = [unexamined_places]
        FILED_LATER[:] = [filed_later]
        UNTITLED[:] = [untitled]
        DECISION_WATCHERS[:] = [check_standing_parere, send_back_if_changed, sort_notice]
