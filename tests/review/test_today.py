"""The home page's list, and the same as a daily e-mail."""

from argparse import Namespace
from smtplib import SMTPException

import pytest

from common.errors import Refusal
from config.cli import mail as command
from labs.services.people import choose_daily_mail
from review.mail import send_daily_mail
from tests.support.clients import form_errors, submit, url, words
from tests.support.control import enter
from tests.support.evidence import action_for, ago, check, event, sign, sign_off
from tests.support.fixtures import days_ago, release


def opt_in(actor, language="en"):
    choose_daily_mail(actor=actor, email=f"{language}@{actor.lab.slug}.example", mail_language=language)


@pytest.fixture
def calm(chart, signer):
    """Nothing is due."""
    release(signer, chart.procedure)
    enter(signer, chart, "10")
    return chart


def test_home_follows_the_day(calm, technician, signer, as_technician, as_outsider):
    def home():
        return words(as_technician.get(url("home")))

    assert "Nothing is suspended, due or waiting" in home()
    action, passed = action_for(technician, enter(technician, calm, "14")), check(technician, calm.procedure)
    assert "Control chart QC out of control" in home().partition("Suspended")[2]
    assert "Too high" in home().partition("Awaiting a signature")[2]
    assert "S-20846, UVF-1" in home().partition("Awaiting a signature")[2]
    assert "QC" not in words(as_outsider.get(url("home")))
    sign_off(signer, action)
    sign(signer, passed)
    assert "Nothing is suspended, due or waiting" in home()
    with days_ago(-1.1):
        assert "Control charts that need a value: 1" in home()


def test_many_unsigned_checks_are_one_line_that_leads_to_them(calm, technician, signer, as_technician, monkeypatch):
    monkeypatch.setattr("review.agenda._MOST_CHECKS", 1)
    check(technician, calm.procedure, measured_at=ago(4))
    sign(signer, check(technician, calm.procedure, measured_at=ago(3)))
    waiting = {check(technician, calm.procedure, measured_at=ago(days)) for days in (2, 1)}
    home, address = as_technician.get(url("home")), f"{url('verification-list')}?state=unsigned"
    assert "Checks that await a signature: 2" in words(home)
    assert address in home.text
    assert {row.record for row in as_technician.get(address).context["table"].paginated_rows} == waiting


@pytest.mark.parametrize(("days", "listed"), [(-1, True), (29, True), (32, False)])
def test_home_looks_30_days_ahead(calm, technician, as_technician, days, listed):
    event(technician, calm.procedure, "calibration", at=ago(9), next_due=ago(-days).date())
    assert ("Calibration of UVF-1 due" in words(as_technician.get(url("home")))) is listed


def test_the_mail_goes_once_a_day_to_those_who_asked(chart, as_technician, colleague, outsider, mailoutbox, settings):
    assert "email" in form_errors(submit(as_technician, url("account"), mail_language="en"))
    submit(as_technician, url("account"), mail_language="en", email="tech@fuels.example")
    opt_in(outsider)
    enter(colleague, chart, "14")
    assert (send_daily_mail(), send_daily_mail()) == ((1, 0), (0, 0))
    (mail,) = mailoutbox
    assert mail.to == ["tech@fuels.example"]
    assert "Control chart QC out of control" in mail.body
    assert f"{settings.SITE_URL}/control-today/?chart={chart.pk}&lab=fuels" in mail.body
    with days_ago(-1.1):
        assert send_daily_mail() == (1, 0)


def test_no_mail_on_a_calm_day_or_to_someone_who_left(calm, auditor):
    opt_in(auditor)
    assert send_daily_mail() == (0, 0)
    with days_ago(-40):
        assert send_daily_mail() == (0, 0)


def test_each_reads_it_in_their_language(calm, technician, colleague, mailoutbox):
    opt_in(technician, "de")
    opt_in(colleague, "en")
    check(technician, calm.procedure)
    send_daily_mail()
    bodies = {mail.to[0][:2]: mail.body for mail in mailoutbox}
    assert "UVF-1: Wiederholbarkeit" in bodies["de"]
    assert "UVF-1: Repeatability" in bodies["en"]


def test_the_command_reports_a_failure_and_tries_again(chart, technician, mailoutbox, monkeypatch, capsys):
    def refuse(*_given):
        raise SMTPException("Mailbox full")

    opt_in(technician)
    monkeypatch.setattr(command.installation, "load_existing", lambda demo: None)
    with monkeypatch.context() as patch, pytest.raises(Refusal, match="0 sent, 1 failed"):  # noqa: PT012
        patch.setattr("review.mail.send_mail", refuse)
        command.run(Namespace(demo=False))
    command.run(Namespace(demo=False))
    assert (capsys.readouterr().out, len(mailoutbox)) == ("1 sent.\n", 1)
