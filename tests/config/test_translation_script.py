import gettext

import pytest

from scripts import messages
from scripts.extract import Entry, from_python, from_template


def test_python_calls_are_found_also_inside_each_other():
    source = """
Invalid(Message("a %(x)s", x=Message("b" if y else "c", z=_("d"))))
translation.gettext_lazy("e" "f"), pgettext_lazy("menu", "g"), ngettext("h", "hs", n), Message(variable)
"""
    plain = {Entry(text) for text in ("a %(x)s", "b", "c", "d", "ef")}
    assert set(from_python(source)) == plain | {Entry("g", context="menu"), Entry("h", plural="hs")}


def test_an_f_string_is_refused():
    with pytest.raises(SystemExit, match="f-string"):
        list(from_python('Message(f"a {x}")'))


def test_template_tags_are_found():
    source = """{% translate "it's 5 %" %} {% include "x" with a=_("b (c)") %} {{ d|default:_('e') }} _("text")
    {% blocktranslate trimmed count n=n %} one
    row {% plural %}{{ n }} rows{% endblocktranslate %}{% translate "f" context "menu" %}"""
    assert set(from_template(source)) == {
        Entry("it's 5 %%"),
        Entry("b (c)"),
        Entry("e"),
        Entry("one row", plural="%(n)s rows"),
        Entry("f", context="menu"),
    }


@pytest.fixture
def source(tmp_path):
    (tmp_path / "app").mkdir()
    module = tmp_path / "app" / "__init__.py"
    module.write_text('Message("Row %(row)s")')
    return module


def translate(root, translation):
    path = root / messages.CATALOGUE
    head, _, tail = path.read_text("utf-8").rpartition('msgstr ""')
    path.write_text(f'{head}msgstr "{translation}"{tail}', "utf-8")


def faults(root):
    return [problem.partition(":")[0] for problem in messages.problems(root)]


def test_a_string_from_new_to_obsolete(tmp_path, source):
    assert faults(tmp_path) == ["missing"]
    messages.update(tmp_path)
    assert faults(tmp_path) == ["untranslated"]
    translate(tmp_path, "Größe %(row)s")
    before = (tmp_path / messages.CATALOGUE).read_bytes()
    messages.update(tmp_path)
    assert (tmp_path / messages.CATALOGUE).read_bytes() == before
    assert faults(tmp_path) == []

    messages.compile_catalogue(tmp_path)
    assert gettext.translation("django", tmp_path / "locale", ["de"]).gettext("Row %(row)s") == "Größe %(row)s"

    source.write_text("")
    assert faults(tmp_path) == ["obsolete"]
    messages.update(tmp_path)
    assert faults(tmp_path) == []


@pytest.mark.parametrize("translation", ["Zeile", "Zeile %(zeile)s", "Zeile %(row)s, 95 %"])
def test_differing_placeholders_fail(tmp_path, source, translation):
    messages.update(tmp_path)
    translate(tmp_path, translation)
    assert faults(tmp_path) == ["placeholders differ"]
