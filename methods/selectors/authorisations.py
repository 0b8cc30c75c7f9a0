from collections.abc import Iterable

from django.db.models import Q

from labs.models import Lab, Role
from methods.models import Authorisation, Procedure

SIGNING_ROLES = (Role.APPROVER, Role.ADMIN_APPROVER)


def valid_authorisations(lab: Lab, *conditions: Q, most: int | None = None) -> list[Authorisation]:
    """Those that hold today, of people who may sign today. `most` is for conditions that name one person."""
    today = lab.today()
    candidates = Authorisation.objects.filter(
        *conditions, lab=lab, member__role__in=SIGNING_ROLES, revoked_at=None, valid_from__lte=today
    ).exclude(valid_until__lt=today)
    return [
        each for each in candidates.select_related("member__person", "member__lab")[:most] if each.member.is_current
    ]


def covering_any(procedures: Iterable[Procedure]) -> Q:
    named = Authorisation.procedures.through.objects.filter(procedure__in=procedures)
    return Q(every_procedure=True) | Q(pk__in=named.values("authorisation"))
