"""Legible text on every screen, the gallery of scenes, and the Sweep tab's questions."""

from playwright.sync_api import expect

from tests.browser.legibility import illegible, illegible_anywhere, use_screen


def test_the_check_finds_what_is_illegible(browser):
    page = browser.new_page()
    page.set_content(
        """<p style="width: 2em; overflow: hidden">gamma0gamma0</p>
        <p>above</p><p style="margin-top: -2em">below</p>
        <select style="width: 3em"><option>A long name</option></select>
        <p style="height: 1.2em; overflow: auto">a line<br>that is scrolled to</p>"""
    )
    found = illegible(page)
    page.close()
    assert [fault.split(" in ")[0] for fault in found] == [
        '"gamma0gamma0" is cut off',
        '"A long name" is cut off',
        '"above" overlaps "below"',
    ]


def test_no_text_is_cut_off_or_overlaps(visit):
    lab = visit("?particles=500")
    page = lab.page
    lab.pause()
    shown = {
        "Lessons": "button.choice",
        "Sweep": "#questions button",
        "Attractors": "[data-place=basins] .legend i",
        "Gallery of scenes": "#scenes button",
        "Help": ".keys",
        "Theory": "[data-place=bifurcation] .legend i",
    }
    for name, sign in shown.items():
        lab.press(name)
        expect(page.locator(sign).first).to_be_visible()
        assert illegible_anywhere(page) == [], name
        page.keyboard.press("Escape")
        use_screen(page, "laptop")

    lab.press("Play")
    expect(page.locator("#budget table")).to_be_visible()
    expect(page.locator(".equation svg")).to_have_count(3)
    lab.pause()
    for screen in ("projector", "laptop"):
        use_screen(page, screen)
        for part in page.locator("#equations, #budget, #stage").all():
            assert part.evaluate("part => part.scrollHeight - part.clientHeight") <= 1, screen

    lab.press("Lab")
    page.evaluate("for (const fold of document.querySelectorAll('details')) fold.open = true")
    expect(lab.field("Start position (x_start)")).to_be_visible()
    assert illegible_anywhere(page) == []
    for preset, sign in (
        ("correlation-jumps", "Correlation time"),
        ("mass-separation", "Mass m₂:"),
        ("plane-playground", "+ Food"),
    ):
        page.get_by_label("Preset").select_option(preset)
        expect(page.get_by_text(sign).first).to_be_visible()
        lab.pause()
        assert illegible_anywhere(page) == [], preset
    use_screen(page, "laptop")
    lab.press("Theory")
    expect(lab.plot("bifurcation")).to_be_hidden()
    expect(page.locator(".plot:visible")).to_have_count(3)  # live views fill the gaps


def test_the_gallery_by_keyboard_and_a_question_for_a_sweep(visit):
    lab = visit("?particles=500")
    page = lab.page
    expect(page.locator("#sliders label")).to_have_text(
        [
            "Energy conversion d₂",
            "Noise strength D",
            "Asymmetry a",
            "Friction γ₀",
            "Energy uptake q₀",
        ]
    )
    assert not page.evaluate("performance.getEntries().some(({name}) => name.endsWith('.webp'))")
    page.keyboard.press("g")
    lab.wait("document.querySelector('#scenes img')?.naturalWidth")
    for key in ("Tab", "ArrowRight", "ArrowDown", "ArrowRight"):
        page.keyboard.press(key)
    expect(lab.button("Trapped in the wells")).to_be_focused()
    page.keyboard.press("Enter")
    lab.wait("parameters.d2 == 0.5")
    expect(page.locator("#scenes")).to_be_hidden()

    lab.press("Sweep")
    expect(lab.button("Cancel")).to_be_hidden()
    for name, text in {"points": "3", "particles": "100", "run time": "10"}.items():
        lab.type(name, text)
    lab.press("How much noise is best?")
    expect(page.locator("#sweep-status")).to_contain_text("Done: 3 points")
    expect(page.get_by_label("Vary")).to_have_value("D")
    expect(page.locator("#questions")).to_be_hidden()
