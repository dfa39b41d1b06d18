from django.urls import path

from apps.documents.models import Kind
from apps.risanamenti.views import acts, cases, obligations, proposals, withdrawals, wording

app_name = "risanamenti"

urlpatterns = [
    path("risanamenti/", cases.case_list, name="list"),
    path("risanamenti/apri/<int:pk>/", cases.case_open, name="open"),
    path("risanamenti/<int:pk>/", cases.case_detail, name="detail"),
    path("risanamenti/<int:pk>/archivia/", cases.case_archive, name="archive"),
    path("risanamenti/fasi/<int:pk>/bozza-relazione/", acts.draft, {"kind": Kind.REPORT}, name="draft-report"),
    path("risanamenti/fasi/<int:pk>/bozza-ordinanza/", acts.draft, {"kind": Kind.ORDER}, name="draft-order"),
    path("risanamenti/fasi/<int:pk>/bozza-avvio/", acts.draft, {"kind": Kind.PROCEEDINGS}, name="draft-proceedings"),
    path("risanamenti/fasi/<int:pk>/emetti/", acts.issue, name="issue"),
    path("risanamenti/fasi/<int:pk>/adozione/", acts.adopt, name="adopt"),
    path("risanamenti/fasi/<int:pk>/ritira/", withdrawals.withdraw_acts, name="withdraw-acts"),
    path("risanamenti/fasi/<int:pk>/revoca/", withdrawals.revoke, name="revoke"),
    path("risanamenti/revoche/<int:pk>/copia-firmata/", withdrawals.revocation_copy, name="revocation-copy"),
    path("risanamenti/fasi/<int:pk>/notifica/", obligations.notify, name="notify"),
    path("risanamenti/fasi/<int:pk>/verifica/", obligations.recheck, name="recheck"),
    path("risanamenti/fasi/<int:pk>/esito/", obligations.conclude, name="conclude"),
    path("risanamenti/fasi/<int:pk>/alternative/", proposals.compare, name="alternatives"),
    path("risanamenti/fasi/<int:pk>/proponi/", proposals.propose, name="propose"),
    path("risanamenti/atti/<int:pk>/docx/", acts.order_docx, name="docx"),
    path("risanamenti/atti/<int:pk>/estratti/<int:gestore>/", acts.extract, name="extract"),
    path("risanamenti/ordinanze/<int:pk>/copia-firmata/", acts.signed_copy, name="signed-copy"),
    path("risanamenti/obblighi/<int:pk>/attuazione/", obligations.complete, name="complete"),
    path("risanamenti/obblighi/<int:pk>/proroga/", obligations.extend, name="extend"),
    path("risanamenti/proposte/<int:pk>/", proposals.proposal_detail, name="proposal"),
    path("risanamenti/proposte/<int:pk>/risposta/", proposals.consent, name="consent"),
    path("risanamenti/proposte/<int:pk>/accogli/", proposals.accept, name="accept"),
    path("risanamenti/proposte/<int:pk>/respingi/", proposals.reject, name="reject"),
    path("risanamenti/proposte/<int:pk>/ritira/", proposals.withdraw, name="withdraw"),
    path("testi-ordinanza/", wording.wording, name="wording"),
]
