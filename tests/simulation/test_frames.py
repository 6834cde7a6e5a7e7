import shutil
import subprocess
import sys

import numpy as np
import pandas
import pytest

from app.cli import main
from simulation import Change, InputError, Scenario, read_sweep, run, sweep, sweep_table
from tests.support import ENVIRONMENT, ROOT, read_csv, scenario

FORMATS = ROOT / "tests" / "formats"
BASE = scenario(t_end=10, force=0.1)


def command(path, *options):
    return main(["sweep", "--t-end", "10", "--set", "force=0.1", *options, "--out", str(path)])


def test_a_table_is_the_same_from_python_and_from_the_command(tmp_path, capsys):
    path = tmp_path / "s.csv"
    assert command(path, "--vary", "particles=1,50") == 0
    assert "unknown and left empty: 1" in capsys.readouterr().err
    assert read_csv(path)[0]["current_error"] == read_csv(path)[0]["drifting"] == ""
    assert command(path, "--vary", "particles=1,50") == 0
    assert "2 of 2 points are done" in capsys.readouterr().err

    table = sweep_table(BASE, {"particles": [1, 50]})
    pandas.testing.assert_frame_equal(table, read_sweep(path))
    assert np.isnan(table["current_error"][0])
    assert table["drifting"][0] is pandas.NA
    expected = run(BASE.with_settings(particles=50)).estimates()
    assert len(expected) == 8
    assert {name: table[name][1] for name in expected} == expected


def test_a_point_has_the_quantities_and_still_unpacks_into_six():
    (point,) = sweep(BASE, {"particles": [50]})
    assert point.peclet_error == run(BASE.with_settings(particles=50)).peclet_error
    assert len(point) == 6


def test_a_sweep_for_an_error_sizes_each_point_and_resumes(tmp_path, capsys):
    options = ["--vary", "D=0.001,1,2", "--error", "0.02", "--max-work", "3.5e6"]
    path = tmp_path / "s.csv"
    assert command(path, *options) == 0
    whole, table = path.read_bytes(), read_sweep(path)
    assert list(table["error_reached"]) == list(table["current_error"] <= 0.02)
    assert list(table["error_reached"][::2]) == [True, False]
    assert "--max-work came before the error" in capsys.readouterr().err
    assert table["particles"][0] < table["particles"][2]
    repeated = run(BASE.with_settings(D=1, particles=table["particles"][1]))
    assert repeated.current == table["current"][1]

    path.write_bytes(b"".join(whole.splitlines(keepends=True)[:-1]))
    assert command(path, *options) == 0
    assert path.read_bytes() == whole
    assert command(path, *options[:3], "0.03") == 2  # another error is another sweep


@pytest.mark.parametrize("path", sorted(FORMATS.glob("resaved/*.csv")), ids=lambda path: path.name)
def test_a_file_that_a_spreadsheet_saved_is_read(path):
    table = read_sweep(str(path))
    assert list(table["current"][:2]) == pytest.approx([0.37923722, 0.37695729], abs=1e-6)
    assert table["D"][0] == 1e-4
    assert table["drifting"].dtype == "boolean"


def test_notes_and_a_line_cut_short_are_no_points(tmp_path):
    whole = read_sweep(path := shutil.copy(FORMATS / "sweep-1.csv", tmp_path))
    with open(path, "a") as file:
        file.write("mean,,0.5\n")
    pandas.testing.assert_frame_equal(read_sweep(path), whole)
    (cut := tmp_path / "cut.csv").write_text((FORMATS / "sweep-1.csv").read_text()[:-40])
    assert list(read_sweep(cut)["current"]) == list(whole["current"][:-1])


def test_another_file_is_refused(tmp_path):
    (path := tmp_path / "marks.csv").write_text("name,mark\na,1\n")
    with pytest.raises(InputError, match=r"marks\.csv.*no column named 'current'"):
        read_sweep(path)


def test_the_series_goes_to_pandas():
    setup = scenario(particles=10, t_end=1)
    result = run(setup, samples=101)
    table = result.to_pandas()
    assert (table.index.name, list(table)) == ("t", ["mean_x", "mean_v", "mean_e"])
    assert len(table) == 41
    assert table.loc[1.0, "mean_x"] == result.mean_x
    assert run(setup).to_pandas().equals(table[-1:])


def test_tables_for_a_notebook_are_short_and_keep_text_as_text():
    changes = tuple(Change(time, {"D": 0.2}) for time in range(100))
    setup = Scenario(title="<b>", parameters={"m": 2}, changes=changes, particles=1, t_end=1)
    settings, results = setup._repr_html_(), run(setup)._repr_html_()
    assert "&lt;b&gt;" in settings
    assert ">m<" in settings
    assert ">mu<" not in settings
    assert settings.count("<tr>") < 16
    assert "± unknown" in results


def test_importing_the_engine_loads_no_interface_and_no_pandas():
    probe = "import sys, simulation; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", probe], env=ENVIRONMENT, text=True)
    slow = {"pandas", "panel", "bokeh", "holoviews", "matplotlib", "IPython", "distributed"}
    assert not slow & set(loaded.split())


def test_text_in_a_legacy_code_page_is_not_guessed_in_silence(tmp_path):
    path = tmp_path / "old.csv"
    path.write_bytes("D;current;note;sweep\n0,1;-0,43;шум;s1\n".encode("cp1251"))
    with pytest.warns(UserWarning, match="encoding="):
        assert read_sweep(path)["current"][0] == -0.43
    assert read_sweep(path, encoding="cp1251")["note"][0] == "шум"
