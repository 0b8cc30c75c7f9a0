"""Form pages: read the form, call one service, and show a refusal without losing what was typed."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_htmx.http import HttpResponseClientRedirect

from common.access import Permission
from common.display import say
from common.errors import Invalid, Notice, Refusal, Stale
from common.export import Rows, download_table
from common.full_disk import form_status, refusing_if_full
from common.messages import Message
from common.views.base import Link, Page, list_link
from common.views.routes import on_this_site


class FormPage(Page):
    template_name = "common/form.html"
    form_template = "common/form_body.html"
    permission = Permission.RECORD
    form_class: Any
    submit_label: Any = gettext_lazy("Save")
    done: Any = gettext_lazy("Saved.")
    # With this template, the page shows `preview()` beside the form while the person types.
    preview_template: str | None = None
    preview_hint: Any = gettext_lazy("A preview appears here as you type.")

    def may_submit(self) -> bool:
        return True

    def get_initial(self) -> dict[str, Any]:
        return {}

    def get_form(self, **options: Any) -> Any:
        return self.form_class(actor=self.actor, subject=self.record, **options)

    def save(self, data: dict[str, Any]) -> Any:
        """Call the service. Gives the record or address to go to, or a whole response."""
        raise NotImplementedError

    def preview(self, data: dict[str, Any]) -> dict[str, Any] | None:
        """What can be said of the fields that are filled in so far."""
        return None

    def get_trail(self) -> list[Link]:
        return super().get_trail() or ([list_link(self.model)] if self.model else [])

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self.show(self.get_form(initial=self.get_initial() | self._typed(request.GET)))

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.POST.get("live") == "form":
            form = self.get_form(initial=self._typed(request.POST))
            return render(request, self.form_template, self.get_context_data(form=form))
        form = self.get_form(data=request.POST.copy(), files=request.FILES)
        if request.POST.get("live") == "preview":
            return render(request, "common/preview.html", {"view": self, "form": form, "preview": self.previewed(form)})
        if form.is_valid():
            try:
                with refusing_if_full():
                    return self._saved(form)
            except Refusal as refusal:
                self.refused(form, refusal)
                return self.show(form, status=form_status(refusal))
        return self.show(form, status=400)

    def refused(self, form: Any, refusal: Refusal) -> None:
        form.add_refusal(refusal)

    def tell(self, notices: Iterable[Notice]) -> None:
        for notice in notices:
            messages.warning(self.request, say(notice.message))

    def show(self, form: Any, status: int = 200) -> HttpResponse:
        if self.request.method == "GET" and status == 200:
            return self.page_or_chart(form=form)
        return self.render_to_response(self.get_context_data(form=form), status=status)

    def _saved(self, form: Any) -> HttpResponse:
        if self.request.POST.get("in_lab", self.actor.lab.slug) != self.actor.lab.slug:
            raise Invalid(Message("You have switched labs since you opened this form. Check it, and send it again."))
        target = self.save(dict(form.cleaned_data))
        if isinstance(target, HttpResponse):
            return target
        messages.success(self.request, self.done)
        response = redirect(on_this_site(self.request.GET.get("next", "")) or target)
        return HttpResponseClientRedirect(response.url) if self.request.htmx else response  # type: ignore[attr-defined]

    def _typed(self, data: QueryDict) -> dict[str, Any]:
        several_kinds = (forms.ModelMultipleChoiceField, forms.MultipleChoiceField)
        several = {name for name, field in self.form_class.base_fields.items() if isinstance(field, several_kinds)}
        return {name: data.getlist(name) if name in several else data[name] for name in data}

    def previewed(self, form: Any) -> dict[str, Any] | None:
        for field in form.fields.values():
            field.required = False
        if form.is_valid():
            try:
                with refusing_if_full():  # a preview may store, and take it back
                    return self.preview(dict(form.cleaned_data))
            except Refusal as refusal:
                form.add_refusal(refusal)
        return None


class TablePage(FormPage):
    """Takes a table, and offers a template for it."""

    def template_rows(self) -> Rows:
        raise NotImplementedError

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if kind := request.GET.get("template"):
            return download_table(self.template_rows(), name=slugify(self.get_title(), True), kind=kind)
        return super().get(request, *args, **kwargs)

    def get_actions(self) -> list[Link]:
        return [Link(_("Template (XLSX)"), "?template=xlsx"), Link(_("Template (CSV)"), "?template=csv")]


class CalculatorPage(FormPage):
    """All that it does is its preview."""

    permission = Permission.READ
    submit_label = gettext_lazy("Calculate")

    def save(self, data: dict[str, Any]) -> Any:
        return self.show(self.get_form(data=self.request.POST, files=self.request.FILES))


class EditPage(FormPage):
    """Changes the page's record, unless someone else has changed it since the form was opened."""

    permission = Permission.MANAGE

    def get_title(self) -> Any:
        return self.title or _("Edit %(record)s") % {"record": self.record}

    def get_form(self, **options: Any) -> Any:
        form = super().get_form(instance=self.record, **options)
        form.fields["revision"] = forms.IntegerField(widget=forms.HiddenInput, initial=self.record.revision)
        return form

    def refused(self, form: Any, refusal: Refusal) -> None:
        super().refused(form, refusal)
        if isinstance(refusal, Stale):
            # Having been told, the person may now overwrite.
            form.data["revision"] = self.records().get(pk=self.record.pk).revision
