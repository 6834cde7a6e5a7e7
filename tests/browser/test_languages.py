"""The page in other languages."""

import re

from playwright.sync_api import expect

from app.languages import catalogues, updating
from simulation import presets
from tests.browser.legibility import illegible, illegible_anywhere, use_screen

ACCENTED = str.maketrans("aeiouyAEIOUY", "áéíóúýÁÉÍÓÚÝ")
# All that can be read or heard, in the page and in its plots.
TEXTS = """() => {
    const shown = [...document.querySelectorAll("body *:not(script, kbd, code, var, [data-tex])")]
        .filter((element) => element.translate && (element.checkVisibility() || element.index + 1))
    const models = Bokeh.documents.flatMap((document) => [...document.all_models])
    return [
        ...shown.flatMap((element) => [...element.childNodes].map((node) => node.data)),
        ...shown.flatMap((element) => [element.title, element.alt]),
        ...shown.map((element) => element.type !== "text" && element.ariaLabel),
        ...[...Bokeh.index].filter((view) => view.el.checkVisibility()).flatMap(
            ({model}) => [model.below?.[0].axis_label, model.left?.[0].axis_label]),
        ...models.flatMap((model) => [...(model.data?.text ?? [])]),
    ].filter((text) => typeof text === "string")
}"""
NAMES = r"Settings.*|Séttíngs.*|\b(PNG|CSV|SVG|Ctrl|Shift|gamma0)\b|\w+ = "
COMPOSED = [
    (
        "File 'Left. to 0.5': It is not valid JSON: line 1, column 2: Expecting value.",
        "Datei 'Left. to 0.5': Sie ist kein gültiges JSON: Zeile 1, Spalte 2: Expecting value.",
    ),
    (
        "Unknown model 'rock'. Did you mean 'rocking'? Allowed: depot, diffusion.",
        "Modell 'rock' ist unbekannt. Meintest du 'rocking'? Erlaubt: depot, diffusion.",
    ),
    ("q0 = 0.5; 10,000 particles", "q0 = 0,5; 10\u202f000 Teilchen"),
    ("noise strength D", "Rauschstärke D"),
    ("Energy depot: d2=1.5, D=0.1, seed=1", "Energiedepot: d2=1,5; D=0,1; seed=1"),
    ("A title of my own, with 0.5 in it", None),
]


def pseudo(english):
    """Accented, and 40% longer."""
    parts = re.split(r"(\{\w+\}|`.*?`)", english)
    words = re.sub(r"\{\w+\}|`.*?`", "", english)
    padding = "".join(" " if n % 7 == 6 else "ñ" for n in range(round(0.4 * len(words))))
    accented = (part if n % 2 else part.translate(ACCENTED) for n, part in enumerate(parts))
    return re.sub(r"([.?:]?)$", padding.rstrip() + r"\1", "".join(accented), count=1)


def english(page):
    texts = (re.sub(NAMES, "", text) for text in page.evaluate(TEXTS))
    return {text.strip() for text in texts if re.search(r"\b(?=\w*[aeiou])[A-Za-z]{3,}\b", text)}


def test_a_longer_language_leaves_no_english_and_clips_nothing(visit):
    lab = visit("lab/web/icon.svg", moving=False)
    page, faults = lab.page, set()
    messages = {entry.id: pseudo(entry.id) for entry in updating.template() if entry.id}
    body = catalogues.packed("de", messages)
    page.route("**/languages/de.json*", lambda route: route.fulfill(body=body))
    page.goto(page.url.split("lab/web")[0] + "?lang=de&particles=100")

    def look(ready, screens=("phone",)):
        page.locator(ready).first.wait_for()
        faults.update(english(page), illegible_anywhere(page, screens))

    lab.wait("time > 1")
    page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
    page.locator("[data-control=play]").click()
    look("#measures table", ("projector", "tablet", "laptop", "phone"))
    for dialog, ready in (("help", "dl"), ("languages", "p"), ("scenes", ".tile"), ("share", "h2")):
        page.locator(f"[data-act={dialog}]").first.click()
        look(f"dialog[open] {ready}")
        page.keyboard.press("Escape")
    for tab, ready in (("theory", "#budget .note"), ("sweep", "#questions .tile")):
        page.locator(f"nav [data-name={tab}]").click()
        look(ready, ("laptop", "phone"))
    page.locator("nav [data-name=lessons]").click()
    for step in ("[data-do=lesson]", "[data-do=guess]", "[data-do=explain]"):
        look(step)
        page.locator(step).first.click()
    look(".verdict")
    page.locator("nav [data-name=lab]").click()
    for name in ("flashing", "plane-playground"):
        page.locator("[data-control=preset] select").select_option(name)
        lab.wait(f"parameters.model === '{presets()[name].model}' ")
        look("#hint")
    assert not faults


def test_a_german_visitor_types_commas_and_keeps_the_run_in_arabic(visit):
    lab = visit("?particles=100", locale="de-AT")
    page = lab.page
    expect(page.locator("#caption")).to_have_text("Strom")
    expect(lab.field("D")).to_have_value("0,1")
    expect(page.locator("#current")).to_have_text(re.compile(r"[+−]\d,\d+"))
    lab.type("d2", "1.000")
    expect(lab.notice).to_contain_text("1.000 ist mehrdeutig: Schreibe 1000 oder 1,000.")
    lab.type("d2", "Left 0.5")
    expect(lab.notice).to_contain_text("d2 = 'Left 0.5' ist keine endliche Zahl. Erlaubt: 0 bis")
    expect(lab.field("d2")).to_have_value("Left 0.5")
    lab.type("d2", "1,125")
    lab.wait("parameters.d2 === 1.125 && time > 5")
    expect(lab.field("d2")).to_have_value("1,125")
    ticks = "[...Bokeh.index].find((view) => view.model.left).model.left[0].formatter"
    assert page.evaluate(f"{ticks}.doFormat([0.25, 0.5], {{}})")[0] == "0,25"
    for given, translated in COMPOSED:
        said = page.evaluate("async (text) => (await import('lab/language.js')).t(text)", given)
        assert said == (translated or given)

    lab.press("Pause")
    expect(page.locator("#summary")).to_contain_text("Angehalten.")
    before = lab.status("time"), lab.status("current")
    lab.press("Sprache")
    expect(page.locator("dialog[open]")).to_contain_text("ungeprüft")
    with page.expect_navigation(wait_until="load"):
        lab.press("العربية")
    expect(page.locator("html")).to_have_attribute("dir", "rtl")
    expect(lab.field("d2")).to_have_value("1.125")
    lab.wait("frames > 0")
    assert (lab.status("time"), lab.status("current")) == before
    assert "lang=ar" in page.url
    assert "d2=1.125" in page.url
    for selector in (".canvas", "[type=range]"):
        expect(page.locator(selector).first).to_have_css("direction", "ltr")
    loaded = page.evaluate("performance.getEntriesByType('resource').map(({name}) => name)")
    assert re.findall(r"languages/(\w+)\.json", " ".join(loaded)) == ["ar"]
    use_screen(page, "phone")
    assert not illegible(page)
