from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path
from django.views.i18n import set_language

from common.views.routes import routes
from labs.views import (
    account,
    attachments,
    audit,
    events,
    importing,
    instruments,
    jobs,
    materials,
    people,
    settings,
    signing_in,
    tokens,
)

urlpatterns = [
    path("sign-in/", signing_in.SignIn.as_view(), name="sign-in"),
    path("sign-in/demo/<id:pk>/", signing_in.sign_in_to_demo, name="sign-in-demo"),
    path("sign-out/", login_not_required(LogoutView.as_view()), name="sign-out"),
    path("setup/<str:key>/", signing_in.setup, name="setup"),
    path("password/", signing_in.ChangePassword.as_view(), name="password-change"),
    path("password/<uidb64>/<token>/", signing_in.ChoosePassword.as_view(), name="password-set"),
    path("account/", account.Account.as_view(), name="account"),
    *routes("imports", "import", list=importing.ImportList, detail=importing.ImportDetail),
    *routes("jobs", "job", list=jobs.JobList, detail=jobs.JobDetail, content=jobs.JobContent),
    path("language/", login_not_required(set_language), name="language"),
    path("labs/switch/", signing_in.switch_lab, name="lab-switch"),
    path("labs/add/", settings.LabAdd.as_view(), name="lab-add"),
    path("settings/", settings.Settings.as_view(), name="lab-settings"),
    *routes(
        "people",
        "membership",
        list=people.MemberList,
        add=people.MemberAdd,
        detail=people.MemberDetail,
        edit=people.MemberEdit,
        password=people.MemberPassword,
    ),
    *routes("tokens", "token", list=tokens.TokenList, add=tokens.TokenAdd, revoke=tokens.TokenRevoke),
    *routes(
        "instruments",
        "instrument",
        list=instruments.InstrumentList,
        add=instruments.InstrumentAdd,
        detail=instruments.InstrumentDetail,
        edit=instruments.InstrumentEdit,
        add_event=events.EventAdd,
    ),
    *routes("instruments/events", "instrumentevent", detail=events.EventDetail),
    *routes(
        "reference-materials",
        "referencematerial",
        list=materials.MaterialList,
        add=materials.MaterialAdd,
        detail=materials.MaterialDetail,
        edit=materials.MaterialEdit,
    ),
    path("attachments/add/<str:kind>/<id:pk>/", attachments.AttachmentAdd.as_view(), name="attachment-add"),
    *routes("attachments", "attachment", detail=attachments.AttachmentDownload, remove=attachments.AttachmentRemove),
    *routes("audit-trail", "auditentry", list=audit.AuditList, detail=audit.AuditDetail),
]
