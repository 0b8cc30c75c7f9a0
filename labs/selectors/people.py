from labs.models import Membership, Person


def current_memberships(person: Person) -> list[Membership]:
    memberships = person.memberships.select_related("lab").order_by("lab__name")
    return [membership for membership in memberships if membership.is_current]
