import json

import pytest
from playwright.sync_api import expect

from simulation import run
from simulation.formats.scenario_file import from_json


def test_a_new_tooth_length_changes_neither_the_readout_nor_the_saved_run(visit):
    lab = visit("?preset=one-way&particles=200&speed=200")
    lab.wait("time > 200")
    lab.pause()
    lab.page.get_by_text("Diffusion and efficiency").click()
    expect(lab.page.locator("#measures")).to_contain_text("do not spread")
    lab.page.get_by_text("More parameters").click()
    lab.type("L", "24")
    lab.wait("parameters.L == 24")
    before, saved = lab.status("current"), lab.download("Save")
    lab.upload("saved.json", saved)
    expect(lab.notice).to_contain_text("ends here")
    lab.wait(f"Math.abs(time - {json.loads(saved)['t_end']}) < 1e-3")
    assert lab.status("current") == pytest.approx(run(from_json(saved.decode())).current)
    assert (before, lab.status("current")) == pytest.approx((-2.048, -2.048), abs=0.02)


def test_unknown_errors_two_masses_and_a_sweep_of_the_diffusion(visit):
    lab = visit(
        "?model=inertial&m2=4&U0=0&amplitude=0.1&gamma0=1&particles=500&paused=1", moving=False
    )
    lab.press("Step")
    expect(lab.page.locator("#error")).to_have_text("± unknown")
    expect(lab.page.locator("#direction")).to_be_empty()
    expect(lab.page.locator("#second")).to_contain_text("Mass m₂")

    lab.press("Sweep")
    lab.choose("Vary", "Noise strength D")
    for name, text in (("from", "0.5"), ("to", "2"), ("points", "2"), ("run time", "120")):
        lab.type(name, text)
    lab.press("Run sweep")
    expect(lab.page.locator("#sweep-status")).to_contain_text("Done")
    lab.choose("Show", "Diffusion")
    expect(lab.plot("sweep").locator("h2")).to_contain_text("Diffusion")
    rows = lab.table("sweep")
    for row in rows:  # on level ground it is D / gamma0^2
        allowed = 4 * float(row["diffusion_error"]) + 0.03 * float(row["D"])
        assert float(row["diffusion"]) == pytest.approx(float(row["D"]), abs=allowed)
    lab.page.wait_for_function("/quantity.{5}diffusion/.test(Object.values(sessionStorage))")
    lab.page.reload()
    lab.press("Sweep")
    expect(lab.plot("sweep").locator("h2")).to_contain_text("Diffusion")
    assert lab.table("sweep") == rows
