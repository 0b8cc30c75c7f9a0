from django.urls import path

from common.views.routes import routes
from review.views import home, procedures

urlpatterns = [
    path("", home.Home.as_view(), name="home"),
    *routes("procedures", "procedure", list=procedures.ProcedureList, detail=procedures.ProcedureHub),
]
