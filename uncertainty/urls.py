from django.urls import path

from common.views.routes import routes
from uncertainty.views import estimates, importing, issuing, releases, statements

urlpatterns = [
    path("calculator/", issuing.Calculator.as_view(), name="calculator"),
    *routes(
        "statements",
        "statement",
        list=statements.StatementList,
        add=issuing.StatementAdd,
        import_=importing.StatementImport,
        detail=statements.StatementDetail,
        correct=issuing.StatementCorrect,
        pdf=statements.StatementSnippet,
        html=statements.StatementHtml,
        text=statements.StatementText,
    ),
    *routes("procedures", "procedure", add_estimate=estimates.EstimateAdd, release=releases.ReleaseSign),
    *routes(
        "procedures/releases",
        "release",
        detail=releases.ReleaseDetail,
        countersign=releases.ReleaseCountersign,
        withdraw=releases.ReleaseWithdraw,
        pdf=releases.ReleaseReport,
    ),
    *routes("procedures/estimates", "estimate", detail=estimates.EstimateDetail),
]
