from collections.abc import Sequence

from django.db.models import Q

from interlab.models import StudyLevel
from uncertainty.models import Estimate, Finding


def studies_behind(procedures: Sequence[int]) -> list[int]:
    """The ids of those that a proficiency test, an estimate or a validation of the procedures rests on."""
    kind = StudyLevel._meta.label_lower
    estimates = Estimate.objects.filter(procedure__in=procedures).only("sources")
    sources = Finding.objects.filter(validation__procedure__in=procedures).values_list("source", flat=True)
    levels = {pk for each in estimates for pk in each.source_ids(kind)}
    levels |= {each["id"] for each in sources if each and each["kind"] == kind}
    used = (
        Q(pk__in=levels)
        | Q(study__tests__procedure__in=procedures)
        | Q(study__precision_links__statement__estimates__procedure__in=procedures)
    )
    return list(StudyLevel.objects.filter(used).order_by().values_list("study", flat=True).distinct())
