from collections.abc import Iterator

from common.hashing import digest
from common.messages import Message
from labs.models import AuditEntry, Lab, Signature
from labs.models.evidence import pointing_at
from labs.snapshots import freeze
from uncertainty.models import Estimate, Release, Statement


def _is_dated_as_signed(release: Release) -> bool:
    if not release.signed_by:
        return False
    withdrawal = Signature.objects.filter(meaning=Signature.Meaning.WITHDRAWAL, **pointing_at(release)).first()
    # Only a release that came into force notes the head of the chain.
    valid_from = release.signed_by[-1].created_at if release.chain_hash else None
    return (release.valid_from, release.withdrawn_at) == (valid_from, withdrawal and withdrawal.created_at)


def altered_releases(lab: Lab) -> Iterator[Message]:
    for release in (
        Release.objects.filter(lab=lab).defer(None).select_related("signature", "countersignature").iterator(20)
    ):
        signatures = release.signed_by
        hashes = {digest(release.snapshot), release.hash, *(each.content_hash for each in signatures)}
        estimates = freeze(Estimate.objects.filter(pk__in=list(release.scopes())))
        is_whole = (
            release.terms == release.snapshot["terms"] and estimates.items() <= release.snapshot["records"].items()
        )
        if len(hashes) > 1 or not is_whole or not _is_dated_as_signed(release):
            named = {"number": release.number, "code": release.procedure.code, "lab": lab.slug}
            yield Message("Release %(number)s of %(code)s in %(lab)s was altered.", **named)


def altered_statements(lab: Lab) -> Iterator[Message]:
    """Hold each statement to its hash, and each batch to its audit entry."""
    statements = Statement.objects.filter(lab=lab).order_by("id").iterator()
    entries = AuditEntry.objects.filter(lab=lab, kind=Statement._meta.label_lower, action=AuditEntry.Action.ISSUED)
    for entry in entries.order_by("sequence").iterator():
        hashes = []
        for _, statement in zip(range(entry.changes["count"][1]), statements, strict=False):
            hashes.append(statement.hash)
            if statement.hash != statement.computed_hash():
                yield Message("Statement %(number)s of %(lab)s was altered.", number=statement.pk, lab=lab.slug)
        if digest(hashes) != entry.changes["digest"][1]:
            yield Message(
                "The statements of audit entry %(number)s of %(lab)s were altered or removed.",
                number=entry.sequence,
                lab=lab.slug,
            )
    # Statements issued while this ran have an entry by now.
    if (stray := next(statements, None)) and not entries.filter(record_id=stray.pk).exists():
        yield Message("Statement %(number)s of %(lab)s has no audit entry.", number=stray.pk, lab=lab.slug)
