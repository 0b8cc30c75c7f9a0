"""Closes every page to anyone who is not a current member of a lab, unless its view says otherwise."""

from collections.abc import Callable
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.http import HttpResponse
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _
from django_htmx.http import HttpResponseClientRefresh

from common.display import say
from common.errors import Refusal
from common.views.errors import error_page
from labs.actors import person_actor
from labs.selectors.people import current_memberships


class ActorMiddleware:
    def __init__(self, get_response: Callable[[Any], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        request.actor = None
        if not request.path.startswith("/api/") and request.user.is_authenticated:
            self._enter_lab(request)
        with timezone.override(request.actor.lab.zone if request.actor else None):
            return self.get_response(request)

    def _enter_lab(self, request: Any) -> None:
        request.memberships = current_memberships(request.user)
        # A link from an e-mail names its lab.
        linked = request.GET.get("lab") if request.method == "GET" else None
        if any(membership.lab.slug == linked for membership in request.memberships):
            request.session["lab"] = linked
        wanted = request.session.get("lab")
        chosen = [membership for membership in request.memberships if membership.lab.slug == wanted]
        if membership := next(iter(chosen or request.memberships), None):
            request.actor = person_actor(membership)

    def process_view(self, request: Any, view: Any, *_arguments: Any) -> HttpResponse | None:
        if request.actor or not getattr(view, "login_required", True):
            return None
        response = HttpResponseClientRefresh() if request.htmx else redirect_to_login(request.get_full_path())
        add_never_cache_headers(response)
        return response

    def process_exception(self, request: Any, error: Exception) -> HttpResponse | None:
        if not isinstance(error, Refusal):
            return None
        text = " ".join(say(fault.message) for fault in error.faults)
        return error_page(request, status=error.status, code=error.code, title=_("Not possible"), text=text)
