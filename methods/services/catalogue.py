"""A lab's catalogue of methods, with a row for each precision statement. It adds, and never changes what is there."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any

from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.display import say
from common.errors import Fault, Invalid, Notice
from common.messages import Message
from common.tables import Field, Table
from common.tables.layout import listed
from common.tables.words import YES_OR_NO
from common.units import require_unit, same_unit
from labs.models import Import
from labs.services.importing import Importer
from labs.services.row_import import ROWS_AT_ONCE, enter_rows, rehearsal, take
from methods.calc.precision import Limit, Precision
from methods.models import Measurand, Method
from methods.services.methods import add_measurand, add_method
from methods.services.precision import FIGURES, add_precision, checked_precision

_KINDS = {
    "standard": "standard, standard method, Norm, Normverfahren",
    "modified": "modified, modified standard method, modifiziert, modifiziertes Normverfahren",
    "in-house": "in-house, in-house method, Hausverfahren",
}
_SOURCES = {
    "standard": "standard, printed in the standard, Norm, in der Norm gedruckt",
    "ring-trial": "ring-trial, a ring trial, Ringversuch, ein Ringversuch",
    "engine-test": "engine-test, Motortest, CEC",
}
_DESIGNATION = ("method", "standard", "Bezeichnung", "Prüfnorm", "Norm", "Methode")
_BIG_R = ("R", "reproducibility R", "Vergleichbarkeit", "Vergleichbarkeit R", "Vergleichgrenze")
_SMALL_R = ("r", "repeatability r", "Wiederholbarkeit", "Wiederholbarkeit r", "Wiederholgrenze")
_CLAUSE = ("clause or reference", "Abschnitt", "Fundstelle", "Abschnitt oder Fundstelle")
_OWNS_LOW = ("the lower end belongs to this range", "das untere Ende gehört zu diesem Bereich")


def _require_same(record: Any, given: dict[str, Any], **alike: Callable[[Any, Any], bool]) -> None:
    """An empty cell says nothing; a filled one must agree."""
    faults = [
        Fault(Message("“%(record)s” has “%(stored)s” here.", record=str(record), stored=say(stored) or "–"), name)
        for name, value in given.items()
        if value != (stored := getattr(record, name)) and not (name in alike and alike[name](value, stored))
    ]
    if faults:
        raise Invalid.of(faults)


def _meaning(limit: Limit | None) -> Any:
    """The same for every spelling of a limit."""
    return limit and (limit.points or (limit.at(Decimal(0)) if limit.constant else limit.shown("en")))


def _figures(precision: Precision) -> tuple[Any, ...]:
    return precision.matrix.casefold(), precision.low, precision.high, _meaning(precision.R), _meaning(precision.r)


def skipped(added: dict[int, bool]) -> list[Notice]:
    rows = listed([str(number) for number, is_new in added.items() if not is_new])
    return [Notice("rows_known", Message("Rows skipped as already there: %(rows)s.", rows=rows))] if rows else []


class CatalogueImporter(Importer):
    kind = "methods"
    permission = Permission.MANAGE
    rows_at_once = ROWS_AT_ONCE
    columns = {
        Field("designation", required=True, headers=_DESIGNATION): _("Designation"),
        Field("edition", "code", required=True, headers=("Ausgabe",)): _("Edition"),
        Field("title", headers=("Titel",)): _("Title"),
        Field("measurand"): _("Measurand"),
        Field("name_en", headers=("English name", "englischer Name")): _("English name"),
        Field("unit"): _("Unit"),
        Field("resolution", "number", headers=("Auflösung",)): _("resolution"),
        Field("matrix"): _("Matrix"),
        Field("low", "number", headers=("range from", "from", "Bereich von", "von")): _("range from"),
        Field("high", "number", headers=("range to", "to", "Bereich bis", "bis")): _("range to"),
        Field("repeatability", "formula", headers=_SMALL_R): _("repeatability r"),
        Field("reproducibility", "formula", headers=_BIG_R): _("reproducibility R"),
        Field("clause", headers=_CLAUSE): _("clause or reference"),
        Field("source", headers=("Quelle",), choices=_SOURCES): _("source"),
        Field("owns_low", headers=_OWNS_LOW, choices=YES_OR_NO): _("the lower end belongs to this range"),
        Field("kind", headers=("Art",), choices=_KINDS): _("Kind"),
        Field("previous", "code", headers=("earlier edition", "frühere Ausgabe")): _("earlier edition"),
    }
    example = {
        "designation": "DIN EN ISO 20846",
        "edition": "2012-01",
        "measurand": "Schwefelgehalt",
        "unit": "mg/kg",
        "resolution": Decimal("0.1"),
        "matrix": "Diesel",
        "low": Decimal(3),
        "high": Decimal(60),
        "reproducibility": "0.1120x + 1.12",
        **dict.fromkeys(("title", "name_en", "repeatability", "clause")),
    }

    def _method(self, known: dict[tuple[str, str], int], values: dict[str, Any]) -> tuple[Method, bool]:
        def find(edition: str) -> Method | None:
            pk = known.get((values["designation"].casefold(), edition.casefold()))
            return Method.objects.filter(pk=pk).first() if pk else None

        given = take(values, ("title", "kind", "previous"))
        if "previous" in given:
            given["previous"] = find(given["previous"])
            if not given["previous"]:
                raise Invalid(Message("This lab has no such record."), field="previous")
        if method := find(values["edition"]):
            _require_same(method, given)
            return method, False
        return add_method(actor=self.actor, designation=values["designation"], edition=values["edition"], **given), True

    def _measurand(self, method: Method, values: dict[str, Any]) -> tuple[Measurand, bool]:
        if not (name := values.get("measurand")):
            raise Invalid(Message("A value is needed here."), field="measurand")
        given = take(values, ("name_en", "unit", "resolution"))
        for measurand in method.measurands.all():
            if name.casefold() in (measurand.name.casefold(), measurand.name_en.casefold()):
                _require_same(measurand, given, unit=same_unit)
                return measurand, False
        return add_measurand(actor=self.actor, method=method, name=name, **given), True

    def _precision(self, measurand: Measurand, given: dict[str, Any]) -> bool:
        if "reproducibility" not in given:
            raise Invalid(Message("A value is needed here."), field="reproducibility")
        figures = _figures(checked_precision(given))
        for stored in measurand.current_precision():
            if _figures(stored.precision) == figures:
                _require_same(stored, take(given, ("clause", "source", "owns_low")))
                return False
        add_precision(actor=self.actor, measurand=measurand, **given)
        return True

    def _enter(self, known: dict[tuple[str, str], int], units: dict[str, str], values: dict[str, Any]) -> bool:
        """Whether the row adds anything."""
        in_headers = [unit for name, unit in units.items() if name in values]
        method, added = self._method(known, values)
        if values.keys() - {"designation", "edition"}:
            measurand, is_new = self._measurand(method, values)
            for unit in in_headers:
                require_unit(unit, measurand.unit)
            precision = take(values, FIGURES)
            added |= is_new | bool(precision and self._precision(measurand, precision))
        # Only now, since a refused row takes its method back.
        known[method.designation.casefold(), method.edition.casefold()] = method.pk
        return added

    def _enter_all(self, table: Table) -> dict[int, bool]:
        methods = Method.objects.visible_to(self.actor)
        known = {(each.designation.casefold(), each.edition.casefold()): each.pk for each in methods}
        return enter_rows(self, table, partial(self._enter, known, table.units))

    def check(self, table: Table) -> list[Notice]:
        with rehearsal():
            return skipped(self._enter_all(table))

    def store(self, table: Table, origin: Import) -> dict[int, bool]:
        return self._enter_all(table)
