"""A large import: what its page would do, without anyone waiting for the answer."""

from dataclasses import replace
from typing import Any

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import resolve_url
from django.utils.module_loading import import_string

from common.errors import Refusal
from common.tables import Options, Source
from labs.jobs.registry import job
from labs.jobs.run import Run
from labs.services.importing import row_text, store_table


class _Request(HttpRequest):
    """Stands in for the request that has long been answered. What the page tells goes to the job."""

    def __init__(self, run: Run, query: str) -> None:
        super().__init__()
        self.GET = QueryDict(query)
        self.actor, self._run, self._messages = run.actor, run, self

    def add(self, _level: int, message: Any, _tags: str = "") -> None:
        self._run.tell(message)


@job("import")
def import_table(
    run: Run,
    *,
    page: str,
    route: dict[str, Any],
    query: str,
    content: bytes,
    name: str,
    is_pasted: bool,
    options: Options,
    again: bool,
    choices: dict[str, Any],
) -> str:
    view = import_string(page)()
    view.setup(_Request(run, query), **route)
    view.actor = run.actor
    importer = view.importer(run.actor, **choices)
    run.actor.require(importer.permission)
    source = Source(content.decode() if is_pasted else content, name)
    try:
        table = importer.read(source, options)
        run.begin_writing(importer.permission)
        stored = store_table(importer, table, source, options, again=again)
    except Refusal as refusal:
        refusal.faults = [
            replace(fault, message=row_text(fault, importer.columns), names_its_row=True) for fault in refusal.faults
        ]
        raise
    target = view.imported(table, stored)
    run.notes.insert(0, str(view.done))
    return target["Location"] if isinstance(target, HttpResponse) else resolve_url(target)
