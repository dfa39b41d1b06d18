from apps.risanamenti.models.cases import Case, Event, Round
from apps.risanamenti.models.editions import Adoption, Edition
from apps.risanamenti.models.obligations import Obligation
from apps.risanamenti.models.order_notices import OrderNotice
from apps.risanamenti.models.proposals import Consent, Proposal
from apps.risanamenti.models.withdrawals import Revocation, Withdrawal
from apps.risanamenti.models.wording import Wording

__all__ = [
    "Adoption",
    "Case",
    "Consent",
    "Edition",
    "Event",
    "Obligation",
    "OrderNotice",
    "Proposal",
    "Revocation",
    "Round",
    "Withdrawal",
    "Wording",
]
