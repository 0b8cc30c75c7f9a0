"""What holds for every route, on the demo's records. A new route is covered as soon as the demo has its record."""

import re
from collections import Counter
from copy import deepcopy
from dataclasses import dataclass
from html import unescape
from urllib.parse import urljoin, urlsplit

import pytest
from django.apps import apps
from django.db import transaction
from django.urls import URLResolver, get_resolver, resolve, reverse

from common.access import Permission
from common.views.base import Page
from common.views.writing import FormPage
from labs.actors import person_actor, system_actor
from labs.models import AuditEntry, Lab, Membership, Role
from labs.services.people import change_member
from labs.views.attachments import documented_models
from methods.models import Procedure
from methods.views.actions import failure_models
from review.demo import create_demo
from review.portal.routes import REPLACED, is_open
from review.views.findings import subject_models
from tests.support.clients import entries, signed_in
from tests.support.fixtures import authorise, days_ago, founder_of, make_actor, make_api
from tests.support.portal import invited
from tests.support.recorded import replay
from uncertainty.selectors.impact import impact_of, latest_faults

pytestmark = [pytest.mark.walk, pytest.mark.usefixtures("blank_charts")]

OPEN = {
    *("health", "api-schema", "api-docs", "language"),
    *("sign-in", "sign-in-demo", "sign-out", "setup", "password-set", "invitation-accept"),
    *("password-forgotten", "password-reset", "sso-start", "sso-return"),
}
# They answer 404 without a provider. tests/labs/test_single_sign_on.py has one.
SINGLE_SIGN_ON = {"sso-start", "sso-return", "sso-link", "sso-unlink", "sso-password", "membership-unlink"}
STORING_NOTHING = {
    *("second-factor", "second-factor-codes", "second-factor-remove"),
    *("home", "calculator", "replicates", "budget", "difference", "study-documents", "password-change", "account"),
    "conformity",
    "portal-dossier",
    "portal-verify",
    *("sso-link", "sso-unlink", "sso-password"),
}
AUDITORS_OWN = {"auditfinding-raise", "auditfinding-close", "auditfinding-return"}
ANY_MEMBERS = {"lab-switch", "password-change", "sign-in-code", "second-factor"}
# Jobs that only read.
STARTED_BY_READERS = ("api-jobs", "api-dossiers", "api-integrity-checks")
KINDS = {"attachment-add": documented_models, "correctiveaction-open": failure_models}
ODD_QUERIES = (
    "page=0&per_page=0",
    "page=7",
    "page=99999999999999999999&per_page=-1",
    "page=x&sort=nothing&q=%00%25&kind=%00&record=1e40&procedure=x&instrument=99999999999999999999&form=x",
    "since=0001-01-01&until=9999-12-31&record=nan",
    "cursor=cD14",
    "cursor=cD05OTk5OTk5OTk5OTk5OTk5OTk5OTk5Jm89LTE=&page_size=-1",
    "export=csv",
    "export=xlsx",
)


@dataclass
class Route:
    name: str
    url: str
    record: object

    @property
    def is_api(self):
        return self.url.startswith("/api/")


def patterns(resolver):
    for each in resolver.url_patterns:
        yield from patterns(each) if isinstance(each, URLResolver) else [each]


def model_of(pattern):
    if hasattr(pattern.callback, "cls"):
        return pattern.callback.cls.queryset.model
    named = {model._meta.model_name: model for model in apps.get_models()}
    return getattr(getattr(pattern.callback, "view_class", None), "model", None) or named[pattern.name.split("-")[0]]


def records_for(pattern, lab):
    if "impact" in pattern.name:
        return list({type(each): each for each in latest_faults(lab, 25) if impact_of(each)}.values())
    if pattern.name == "auditfinding-raise":
        return list(filter(None, (model.objects.filter(lab=lab).last() for model in subject_models().values())))
    models = KINDS[pattern.name]().values() if pattern.name in KINDS else [model_of(pattern)]
    return [model.objects.filter(lab=lab).order_by("id").last() for model in models]


def routes_of(pattern, lab):
    arguments = dict.fromkeys(pattern.pattern.regex.groupindex, "1")
    if not {"pk", "id"} & set(arguments) or pattern.name in OPEN:
        yield Route(pattern.name, reverse(pattern.name, kwargs=arguments), None)
        return
    for record in records_for(pattern, lab) or [None]:
        assert record, f"The demo needs a record for {pattern.name}"
        known = {"pk": record.pk, "id": record.pk, "kind": record._meta.label_lower}
        name = f"{known['kind']} {pattern.name}" if "kind" in arguments else pattern.name
        yield Route(name, reverse(pattern.name, kwargs={key: known[key] for key in arguments}), record)


@pytest.fixture(scope="module")
def _built_once(django_db_setup, django_db_blocker):
    """Each test's own transaction lies within this one."""
    with django_db_blocker.unblock(), transaction.atomic():
        replay(create_demo)
        yield
        transaction.set_rollback(True)


@pytest.fixture
def demo(_built_once, db, settings):
    settings.DEMO = True


@pytest.fixture
def lab(demo):
    return Lab.objects.get(slug="demo")


@pytest.fixture
def routes(lab, api):
    return [route for pattern in patterns(get_resolver()) for route in routes_of(pattern, lab)]


@pytest.fixture
def owner(lab):
    founder = Membership.objects.filter(lab=lab).earliest("id")
    owner = person_actor(change_member(actor=system_actor(lab), membership=founder, role=Role.ADMIN_APPROVER))
    authorise(owner)
    return owner


def answer(client, method, address, *data):
    """The status. Whatever the request changed is undone."""
    client.raise_request_exception = False
    cookies = deepcopy(client.cookies)
    with transaction.atomic():
        status = getattr(client, method)(address, *data).status_code
        transaction.set_rollback(True)
    client.cookies = cookies
    return status


def failing(answers):
    """503 says that Pango is missing."""
    return [request for request, status in answers.items() if status >= 500 and status != 503]


def test_no_list_or_choice_shows_another_lab(routes, as_outsider, other_lab):
    their_api = make_api(other_lab)
    for route in (each for each in routes if not each.record and each.name not in OPEN):
        text = (their_api if route.is_api else as_outsider).get(route.url).getvalue().decode(errors="ignore")
        assert not re.search(r"DEMO-\d|Demo-\w|Schwefelgehalt|UV-Fluoreszenz|>UVF-1", text), route


@pytest.mark.parametrize("language", ["de", "en"])
def test_every_route_opens(routes, owner, api, language):
    person = signed_in(owner, language)
    api.defaults["HTTP_ACCEPT_LANGUAGE"] = language
    # A verification report is slow, and in the lab's language whatever the reader's.
    routes = [
        route
        for route in routes
        if route.name not in ("api-releases-pdf", "api-control-charts-pdf", "api-validations-pdf")
        and (route.name, language) not in (("release-pdf", "en"), ("controlchart-pdf", "en"), ("validation-pdf", "de"))
    ]
    statuses = {route.name: answer(api if route.is_api else person, "get", route.url) for route in routes}
    assert not failing(statuses)
    refused = {name for name, status in statuses.items() if status in (401, 403, 404)}
    assert {name.split()[-1] for name in refused} == {"invitation-accept", "setup", *AUDITORS_OWN, *SINGLE_SIGN_ON}


def test_no_empty_post_fails(routes, owner, api):
    person = signed_in(owner)
    assert not failing({route.name: answer(api if route.is_api else person, "post", route.url) for route in routes})
    assert person.get(reverse("statement-list")).status_code == 200, "The walk lost its sign-in."


def test_no_odd_entry_fails(routes, owner):
    person, statuses = signed_in(owner), {}
    for route in (each for each in routes if not each.is_api and not each.name.endswith(("-detail", "-pdf"))):
        page = person.get(route.url)
        if b'id="form"' not in page.content:
            continue
        shown = entries(page)
        odd = dict.fromkeys(shown, "\0")
        statuses[route.name, "as shown"] = answer(person, "post", route.url, shown)
        statuses[route.name, "odd"] = answer(person, "post", route.url, odd)
        statuses[route.name, "long"] = answer(person, "post", route.url, dict.fromkeys(shown, "9" * 400))
        statuses[route.name, "reshaped"] = answer(person, "post", route.url, odd | {"live": "form"})
        statuses[route.name, "previewed"] = answer(person, "post", route.url, {"live": "preview"})
    assert not failing(statuses)


def test_no_odd_query_fails_a_list(routes, owner, api):
    person, statuses = signed_in(owner), {}
    for route in (each for each in routes if each.name.endswith(("-list", " impact"))):
        client = api if route.is_api else person
        has_table = not route.is_api and route.name != "impact-list"
        columns = client.get(route.url).context["table"].columns.names() if has_table else []
        for query in (*ODD_QUERIES, *(f"sort=-{name}" for name in columns)):
            statuses[route.name, query] = answer(client, "get", f"{route.url}?{query}")
    assert not failing(statuses)


def test_an_auditor_changes_nothing(routes, owner, lab):
    person = signed_in(owner)
    auditor = signed_in(person_actor(Membership.objects.get(lab=lab, role=Role.AUDITOR)))
    before = AuditEntry.objects.count()
    for route in (each for each in routes if not each.is_api and each.name not in OPEN):
        page = None if route.name.endswith(("-detail", "-pdf", "-list")) else person.get(route.url)
        if page and b'id="form"' in page.content:
            status = auditor.post(route.url, entries(page)).status_code
            assert status == 403 or _stores_nothing(route), route
    assert AuditEntry.objects.count() == before


def test_every_kind_of_audit_entry_opens(lab, api):
    client = signed_in(founder_of(lab))
    for entry in {(each.kind, each.action): each for each in AuditEntry.objects.filter(lab=lab)}.values():
        assert client.get(entry.get_absolute_url()).status_code == 200


def _needed(route, owner):
    """The permission that a page declares. A view that is no `Page` declares none, and has to be listed."""
    match = resolve(route.url)
    view = getattr(match.func, "view_class", object)
    if not issubclass(view, Page):
        assert route.name in ANY_MEMBERS, f"{route.name} checks no permission"
        return None
    page = view(**match.func.view_initkwargs, actor=owner, kwargs=match.kwargs)
    assert page.permission is not Permission.READ or not issubclass(view, FormPage) or _stores_nothing(route), route
    return page.permission


def _stores_nothing(route):
    return route.name in STORING_NOTHING or route.name.startswith("calculate-")


def test_no_route_is_left_open(routes, owner, lab, as_outsider, other_lab, anonymous):
    """Each route as each role, as another lab, as an expired auditor and as nobody."""
    roles = {role: make_actor(lab, role, f"{role}-walker") for role in Role if role != Role.AUDITOR}
    roles[Role.AUDITOR] = invited(lab, shows_customers=True)
    members = {role: signed_in(actor) for role, actor in roles.items()}
    with days_ago(30):
        expired = signed_in(invited(lab, username="expired"))
    limited = signed_in(invited(lab, Procedure.objects.get(lab=lab, code="X-9"), username="limited"))
    reader, their_api, wrong = make_api(lab, "read"), make_api(other_lab), []

    def expect(who, client, route, *statuses, methods=("get", "post")):
        for method in methods:
            if (status := answer(client, method, route.url)) not in statuses:
                wrong.append((who, method, route.name, status))

    for route in (each for each in routes if each.name not in OPEN):
        if route.is_api:
            for who, client in {"nobody": anonymous, "session": members[Role.ADMIN_APPROVER]}.items():
                expect(who, client, route, 401)
            if route.record:
                expect("other lab", their_api, route, 404, 405)
            if not route.name.startswith(("api-calc-", *STARTED_BY_READERS)):
                expect("read token", reader, route, 403, 405, methods=("post", "patch", "delete"))
            continue
        for who, client in {"nobody": anonymous, "expired": expired, "token": reader}.items():
            for response in (client.get(route.url), client.post(route.url)):
                assert response.get("Location", "").startswith("/sign-in/"), (who, route)
        if route.record:
            expect("other lab", as_outsider, route, 404)
        needed = _needed(route, owner)
        for role in (role for role, actor in roles.items() if needed and not actor.may(needed)):
            # An auditor does not find the jobs and invitations of others.
            expect(
                role,
                members[role],
                route,
                403,
                *([404] if role == Role.AUDITOR or route.name in SINGLE_SIGN_ON else []),
            )
        if not is_open(name := route.name.split()[-1]):
            expect("limited", limited, route, 302 if name in ("home", *REPLACED) else 403, methods=("get",))
    assert not wrong, "\n".join(map(str, wrong))


@pytest.mark.parametrize("code", ["S-20846", "X-7"])
def test_a_limited_auditor_meets_no_other_procedure_no_customer_and_no_dead_link(lab, code):
    """Follows every link, to two pages of each kind."""
    client = signed_in(invited(lab, Procedure.objects.get(lab=lab, code=code)))
    others = "|".join(Procedure.objects.filter(lab=lab).exclude(code=code).values_list("code", flat=True))
    hidden = re.compile(rf"Demo-Tanklager|Demohafen|\b({others})\b")
    waiting, seen, visits, wrong = [(reverse("home"), "")], set(), Counter(), []
    for address, source in waiting:
        kind = (resolve(urlsplit(address).path).url_name, re.sub(r"\d+", "", urlsplit(address).query))
        visits[kind] += 1
        if (
            visits[kind] > (6 if kind[0] == "auditentry-detail" else 2)
            or kind[0].endswith("-pdf")
            or "sort=" in address
        ):
            continue
        response = client.get(address, follow=True)
        text = response.getvalue().decode(errors="ignore")
        if response.status_code != 200 or (found := hidden.search(text)):
            wrong.append((address, source, (response.status_code == 200 and found[0]) or response.status_code))
        here = response.request["PATH_INFO"]
        for target in re.findall(r'(?:href|hx-get)="([/?](?!static/)[^"#]*)', text):
            if (target := urljoin(here, unescape(target))) not in seen:
                seen.add(target)
                waiting.append((target, address))
    assert not wrong, "\n".join(map(str, wrong))
    assert {"portal-statement", "portal-report", "release-detail", "auditentry-detail"} <= {name for name, _ in visits}
