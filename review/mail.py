"""The daily e-mail: the home page's list, for each person who asked for it."""

import logging
from smtplib import SMTPException

from django.conf import settings
from django.core.mail import send_mail
from django.db.models import Q
from django.template.loader import render_to_string
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from labs.models import Lab, Membership
from review.agenda import Agenda

logger = logging.getLogger(__name__)


def _send(member: Membership, agenda: Agenda) -> None:
    lab = member.lab
    with translation.override(member.mail_language), timezone.override(lab.zone):
        context = {"agenda": agenda, "lab": lab, "site": settings.SITE_URL}
        subject = " ".join((_("Messwerk: what needs you today in %(lab)s") % {"lab": lab.name}).split())
        send_mail(subject, render_to_string("review/daily_mail.txt", context), None, [member.person.email])


def send_daily_mail() -> tuple[int, int]:
    """At most one a day per person and lab, however often it is called. Gives the numbers sent and failed."""
    sent = failed = 0
    for lab in Lab.objects.all():
        today = lab.today()
        waiting = Membership.objects.filter(Q(mailed_on=None) | Q(mailed_on__lt=today), lab=lab).exclude(
            mail_language=""
        )
        members = [each for each in waiting.select_related("person", "lab") if each.is_current and each.person.email]
        if not members or ((agenda := Agenda(lab)).is_empty and not agenda.reviews):
            continue
        for member in members:
            # Claimed first, so that two runs at once do not both send it.
            if not waiting.filter(pk=member.pk).update(mailed_on=today):
                continue
            try:
                _send(member, agenda)
                sent += 1
            except (SMTPException, OSError) as error:
                logger.error("The daily e-mail to %s failed: %s", member.person.username, error)
                Membership.objects.filter(pk=member.pk).update(mailed_on=member.mailed_on)
                failed += 1
    return sent, failed
