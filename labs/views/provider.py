"""The browser's trip to the provider of single sign-on, and back."""

import time
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpResponse, HttpResponseNotAllowed
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from common.addresses import client_address
from common.display import say
from common.errors import Invalid, Refusal
from common.messages import Message
from common.views.routes import on_this_site
from labs import oidc, sessions
from labs.models import Identity
from labs.services import identities

_TRIPS = "trips"
_MOST_TRIPS = 5
_TRIP_SECONDS = 600


def require_provider() -> None:
    if not settings.OIDC_ISSUER:
        raise Http404


def is_chosen(request: Any) -> bool:
    """Whether a form was sent with the provider's button."""
    return bool(settings.OIDC_ISSUER) and "provider" in request.POST


def _turn_back(request: Any, back: str, refusal: Refusal) -> HttpResponse:
    messages.warning(request, " ".join(say(fault.message) for fault in refusal.faults))
    return redirect(back)


def set_out(
    request: Any, then: Callable[..., HttpResponse], *, back: str = "", max_age: int | None = 0, **luggage: Any
) -> HttpResponse:
    """On return, calls `then(request, answer, **luggage)`. A refusal is shown on the page `back`, or on this one."""
    back = back or request.get_full_path()
    try:
        question = oidc.ask(max_age)
    except Refusal as refusal:
        return _turn_back(request, back, refusal)
    trip = {
        "question": question,
        "then": f"{then.__module__}.{then.__name__}",
        "luggage": luggage,
        "back": back,
        "person": request.user.pk,
    }
    request.session[_TRIPS] = [*request.session.get(_TRIPS, []), trip][-_MOST_TRIPS:]
    return redirect(question["url"])


@login_not_required
@never_cache
def come_back(request: Any) -> HttpResponse:
    require_provider()
    trips, state = request.session.get(_TRIPS, []), request.GET.get("state")
    trip = next((each for each in trips if each["question"]["state"] == state), None)
    expired = Invalid(Message("This attempt has expired, or began in another browser. Try again."))
    if trip is None or trip["person"] != request.user.pk:
        return _turn_back(request, reverse("home"), expired)
    request.session[_TRIPS] = [each for each in trips if each is not trip]
    if time.time() - trip["question"]["asked_at"] > _TRIP_SECONDS:
        return _turn_back(request, trip["back"], expired)
    try:
        return import_string(trip["then"])(request, oidc.read_answer(trip["question"], request.GET), **trip["luggage"])
    except Refusal as refusal:
        return _turn_back(request, trip["back"], refusal)


def enter(request: Any, identity: Identity) -> None:
    login(request, identity.person)
    sessions.note_identity(request, identity)


def instead_of_password() -> str:
    """The label of the button, or nothing without a provider."""
    return _("Use %(provider)s instead") % {"provider": settings.OIDC_LABEL} if settings.OIDC_ISSUER else ""


def _signed_in(request: Any, answer: oidc.Answer, target: str) -> HttpResponse:
    enter(request, identities.recognise(answer=answer, address=client_address(request)))
    return redirect(target)


@login_not_required
def sign_in(request: Any) -> HttpResponse:
    require_provider()
    if request.method != "POST":
        return HttpResponseNotAllowed(["POST"])
    target = on_this_site(request.POST.get("next", "")) or reverse("home")
    # Otherwise one click at an unattended screen would undo the idle time-out.
    max_age = settings.IDLE_MINUTES * 60 or None
    return set_out(request, _signed_in, back=reverse("sign-in", query={"next": target}), max_age=max_age, target=target)
