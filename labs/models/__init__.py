from labs.models.audit import AuditEntry
from labs.models.base import EditableRecord, Record
from labs.models.instruments import Instrument
from labs.models.labs import Lab
from labs.models.people import Membership, Person, Role
from labs.models.tokens import RememberedAnswer, Token

__all__ = [
    "AuditEntry",
    "EditableRecord",
    "Instrument",
    "Lab",
    "Membership",
    "Person",
    "Record",
    "RememberedAnswer",
    "Role",
    "Token",
]
