import base64
import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from PIL import Image
from pypdf import PdfReader

from common import paths, pdf
from common.errors import Unavailable

POINTS_PER_MM = 72 / 25.4
SIGNS = "≤µ³−⁻⁶±"


@pytest.fixture(autouse=True)
def static(settings, monkeypatch, tmp_path):
    pages = {"text.html": "<p>{{ text }}</p>", "markup.html": "{{ markup|safe }}"}
    loaders = [("django.template.loaders.locmem.Loader", pages)]
    settings.TEMPLATES = [{"BACKEND": settings.TEMPLATES[0]["BACKEND"], "OPTIONS": {"loaders": loaders}}]
    folder = tmp_path / "static"
    folder.mkdir()
    (folder / "test.css").write_text("@page { size: 120mm 50mm; margin: 2mm } body, p { margin: 0 }")
    for place in (folder, tmp_path):
        Image.new("RGB", (4, 4), "red").save(place / "dot.png")
    monkeypatch.setattr(paths, "STATIC", folder)
    return folder


def pages_of(markup, render=pdf.render_pdf):
    return PdfReader(io.BytesIO(render("markup.html", {"markup": markup}, stylesheet="test.css"))).pages


def fonts_of(page):
    return {font.get_object()["/BaseFont"].split("+")[1] for font in page["/Resources"]["/Font"].values()}


@pytest.mark.pango
@pytest.mark.parametrize(
    ("markup", "font"),
    [
        ("{}", "Messwerk-Sans"),
        ("<b>{}</b>", "Messwerk-Sans-Bold"),
        ("<i>{}</i>", "Messwerk-Sans-Italic"),
        ("<b><i>{}</i></b>", "Messwerk-Sans-Bold-Italic"),
    ],
)
def test_signs_are_set_in_our_own_font(markup, font):
    (page,) = pages_of(markup.format(SIGNS))
    assert page.extract_text() == SIGNS
    assert fonts_of(page) == {font}


@pytest.mark.pango
def test_markup_in_a_value_stays_text():
    text = "<b>x</b> <img src=dot.png>"
    (page,) = PdfReader(io.BytesIO(pdf.render_pdf("text.html", {"text": text}, stylesheet="test.css"))).pages
    assert page.extract_text() == text
    assert not page.images


@pytest.mark.pango
def test_static_files_and_data_urls_are_loaded(static):
    inline = "data:image/png;base64," + base64.b64encode((static / "dot.png").read_bytes()).decode()
    for source in ("dot.png", "/static/dot.png", inline):
        assert len(pages_of(f'<img src="{source}">')[0].images) == 1


@pytest.mark.pango
def test_no_other_file_is_loaded(static):
    outside = static.parent / "dot.png"
    for source in (outside.as_uri(), outside, "../dot.png", "%2e%2e/dot.png", f"/static/{outside}"):
        assert not pages_of(f'<img src="{source}">')[0].images


@pytest.mark.pango
def test_long_content_runs_over_pages():
    assert len(pages_of("<p style='height: 40mm'></p>" * 3)) == 3


@pytest.mark.pango
@pytest.mark.parametrize("blocks", [1, 3, 40])
def test_fitted_page_is_as_high_as_its_content(blocks):
    (page,) = pages_of("<p style='height: 20mm; break-after: page'>line</p>" * blocks, pdf.render_fitted_pdf)
    assert float(page.mediabox.width) == pytest.approx(120 * POINTS_PER_MM, abs=0.01)
    assert float(page.mediabox.height) == pytest.approx((20 * blocks + 4) * POINTS_PER_MM, abs=0.01)
    heights = []
    page.extract_text(visitor_text=lambda text, cm, tm, *_: text.strip() and heights.append(tm[5] * cm[3] + cm[5]))
    assert len(heights) == blocks
    assert all(0 < height < page.mediabox.height for height in heights)


@pytest.mark.pango
def test_threads_each_get_their_own_document():
    texts = [f"sample {number}" for number in range(12)]
    with ThreadPoolExecutor(4) as threads:
        assert [pages[0].extract_text() for pages in threads.map(pages_of, texts)] == texts


def test_without_pango_it_says_what_to_install(monkeypatch):
    class NoPango:
        def find_spec(self, name, path, target=None):
            if name == "weasyprint":
                raise OSError("cannot load library 'libpango-1.0-0'")

    pdf._weasyprint.cache_clear()
    pdf._stylesheet.cache_clear()
    monkeypatch.delitem(sys.modules, "weasyprint", raising=False)
    monkeypatch.setattr(sys, "meta_path", [NoPango(), *sys.meta_path])
    with pytest.raises(Unavailable, match="apt install libpango"):
        pages_of("x")


def test_importing_it_loads_nothing_slow():
    script = "import sys, common.pdf; assert not {'weasyprint', 'matplotlib'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
