from typing import Any

from drf_spectacular.views import SpectacularSwaggerSplitView

from common.middleware import POLICY


class DocsPage(SpectacularSwaggerSplitView):
    """Swagger UI with its script in a file of its own. It does need inline styles."""

    def finalize_response(self, request: Any, response: Any, *args: Any, **kwargs: Any) -> Any:
        response["Content-Security-Policy"] = f"{POLICY}; style-src 'self' 'unsafe-inline'"
        return super().finalize_response(request, response, *args, **kwargs)
