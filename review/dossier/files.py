"""The stored files of a procedure: attachments, imported originals and the releases' reports."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from common.display import with_kind
from common.messages import Message
from labs.models import Attachment
from labs.services.attachments import stored_content
from review.dossier.archive import Archive
from uncertainty.models import Release


@dataclass(frozen=True)
class Copy:
    """Without a path, the stored file is missing or was altered."""

    attachment: Attachment
    about: str
    path: str | None

    def complaint(self, code: str) -> Message:
        return Message(
            "%(code)s: the file “%(name)s” (%(about)s) is missing or was altered, and is not in the dossier.",
            code=code,
            name=self.attachment.name,
            about=self.about,
        )


def _content(attachment: Attachment) -> bytes | None:
    try:
        return stored_content(attachment)
    except OSError:
        return None


def copy_file(archive: Archive, folder: str, attachment: Attachment) -> Copy:
    path = None
    if (content := _content(attachment)) is not None:
        subfolder = _("Releases") if attachment.kind == Release._meta.label_lower else _("Attachments")
        path = archive.claim(attachment.name, archive.subfolder(folder, subfolder))
        archive.add(path, content)
    return Copy(attachment, with_kind(attachment.subject), path)
