from apps.accounts.models.agency import Agency
from apps.accounts.models.audit import AuditEvent
from apps.accounts.models.keyed_requests import KeyedRequest
from apps.accounts.models.organisations import Body, Comune, Gestore
from apps.accounts.models.second_factors import SecondFactor
from apps.accounts.models.users import ApiToken, User

__all__ = ["Agency", "ApiToken", "AuditEvent", "Body", "Comune", "Gestore", "KeyedRequest", "SecondFactor", "User"]
