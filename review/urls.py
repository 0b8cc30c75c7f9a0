from django.urls import path

from common.views.routes import routes
from review.views import home, hub, procedures

urlpatterns = [
    path("", home.Home.as_view(), name="home"),
    *routes("procedures", "procedure", list=procedures.ProcedureList, detail=hub.ProcedureHub),
]
