"""Figures and the report, in a real browser; and users' text, which stays text everywhere."""

import html
import json
import os
import re
import shutil
import subprocess
import zipfile

import pytest

import towtank
from helpers import copy_example, edit, run

CHROMIUM = shutil.which("chromium")
HOSTILE = "=1+1 </script><script>document.title='ran'</script> [bold]$\\frac{ \x1b[31m"

# Runs inside the page, as a reader would click through it.
READER = """
<pre id="seen"></pre><script>addEventListener("load", () => {
  const rows = () => [...document.querySelectorAll("#ranking tbody tr")];
  const cells = i => rows().map(row => row.cells[i].textContent);
  const seen = {title: document.title, first: cells(0)};
  seen.wide = document.body.scrollWidth > innerWidth;
  seen.images = [...document.images].map(image => image.naturalWidth > 0);
  const filter = document.querySelectorAll("#ranking select")[1];
  filter.value = [...filter.options].find(option => option.text === "watanabe").value;
  filter.dispatchEvent(new Event("change", {bubbles: true}));
  document.querySelector('#ranking button[data-column="5"]').click();
  document.getElementById("more").click();
  Object.assign(seen, {methods: cells(2), rpm: cells(11).map(Number)});
  const drawn = () => document.querySelector("#power polyline").getAttribute("points");
  const before = drawn();
  rows()[7].click();
  seen.redrawn = drawn() !== before;
  seen.caption = document.getElementById("drawn").textContent;
  seen.picked = cells(0)[7];
  document.getElementById("seen").textContent = JSON.stringify(seen);
})</script>
"""


FLEET_READER = """
<pre id="seen"></pre><script>addEventListener("load", () => {
  const ship = document.getElementById("ship");
  ship.value = 23;
  ship.dispatchEvent(new Event("change", {bubbles: true}));
  document.getElementById("seen").textContent = JSON.stringify({
    lead: document.querySelector(".lead").textContent,
    ships: [...ship.options].map(option => option.text),
    trials: document.querySelectorAll("#power .trial").length,
    caption: document.getElementById("drawn").textContent,
  });
})</script>
"""


def chromium(tmp_path, *arguments):
    offline = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [
        CHROMIUM,
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    return subprocess.run(
        [*command, *offline, *as_root, *arguments],
        capture_output=True,
        encoding="utf-8",
        timeout=120,
        check=True,
    ).stdout


def read_in_chromium(page, reader, tmp_path):
    driven = tmp_path / "driven.html"
    driven.write_text(page.read_text("utf-8").replace("</body>", f"{reader}</body>"), "utf-8")
    dom = chromium(tmp_path, "--window-size=1200,900", "--dump-dom", driven.as_uri())
    return json.loads(html.unescape(re.search(r'<pre id="seen">(.*?)</pre>', dom)[1]))


@pytest.fixture(scope="module")
def page(m2890c, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    towtank.save_report(towtank.compare(m2890c.replace(name=HOSTILE)), path)
    return path


def test_the_report_is_one_small_offline_file_with_every_part(page):
    text = page.read_text("utf-8")
    assert page.stat().st_size < 5_000_000
    assert not re.search(r'(src|href)="(?!data:|#)|url\(|@import', text)
    figures = (
        "Speed and power",
        "Speed and revolutions",
        "What matters",
        "by component",
        "by prohaska",
        "Open water",
        "Load-varying",
    )
    assert all(re.search(f'alt="[^"]*{title}', text) for title in figures)
    assert all(words in text for words in ("Reconstructed", "Holtrop 1978", "double_counting"))


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_the_report_sorts_filters_and_prints_in_chromium(page, tmp_path):
    seen = read_in_chromium(page, READER, tmp_path)
    assert seen["title"].startswith("=1+1 </script>")
    assert seen["first"] == [str(rank) for rank in range(1, 26)]
    assert seen["images"] == [True] * 12
    assert not seen["wide"]
    assert seen["methods"] == ["watanabe"] * 125
    assert seen["rpm"] == sorted(seen["rpm"])
    assert seen["redrawn"]
    assert f"row {seen['picked']} of" in seen["caption"]
    chromium(tmp_path, f"--print-to-pdf={tmp_path / 'report.pdf'}", page.as_uri())
    assert 3 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())) <= 8


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_a_fleets_report_leads_with_the_verdict_and_draws_every_ship(tmp_path):
    study = towtank.compare("invented_fleet", "ittc78_revised", vary="wake_scaling")
    towtank.save_report(study, page := tmp_path / "fleet.html")
    seen, best = read_in_chromium(page, FLEET_READER, tmp_path), study.verdict.best
    assert seen["lead"].startswith("The best recipe is ittc78_revised.")
    assert "The trials of 24 ships rule out" in seen["lead"]
    assert (seen["ships"][-1], seen["trials"]) == ("ship 24", 4)
    assert f"C_P {best.c_p:.3f} and C_N {best.c_n:.3f}" in seen["caption"]
    figures = (
        "Predicted against measured",
        "Errors of each",
        "against length",
        "against block",
        "against Froude",
        "method&#39;s effect",
    )
    assert all(re.search(f'alt="[^"]*{title}', page.read_text("utf-8")) for title in figures)


@pytest.mark.parametrize(
    ("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_plots(m2375j, tmp_path, ending, start):
    path = tmp_path / f"plot.{ending}"
    towtank.save_plot(towtank.predict(m2375j.replace(name=HOSTILE), "marintek"), path)
    assert path.read_bytes().startswith(start)
    if ending == "svg":
        assert all(
            words in path.read_text("utf-8") for words in ("Brake power [kW]", "S1186", "$\\frac{")
        )


@pytest.mark.parametrize(
    "command",
    [
        "predict kcs",
        "compare kcs",
        "compare m2375j m2890c --recipe marintek --vary roughness",
        "predict m2890c --recipe holtrop78 --uncertainty",
    ],
)
def test_every_kind_of_result_can_be_drawn(command, tmp_path):
    run(*command.split(), "--plot", "plot.svg", "--report", "report.html", cwd=tmp_path)
    assert "Ship speed [kn]" in (tmp_path / "plot.svg").read_text("utf-8")
    assert "Sources of the methods" in (tmp_path / "report.html").read_text("utf-8")


def test_users_text_stays_text_in_terminals_and_spreadsheets(tmp_path):
    folder = copy_example("kcs", tmp_path)
    edit(
        folder / "case.toml",
        '"KCS, KRISO container ship with propeller KP505"',
        json.dumps(HOSTILE),
    )
    command = ("compare", folder, "--recipe", "ittc78")
    shown = run(*command).stdout
    assert "[bold]" in shown
    assert "\x1b" not in shown
    assert run(*command, "--format", "csv").stdout.splitlines()[1].startswith("'=1+1")
    run(*command, "-o", tmp_path / "study.xlsx")
    with zipfile.ZipFile(tmp_path / "study.xlsx") as book:
        sheets = b"".join(book.read(name) for name in book.namelist() if "worksheets/" in name)
    assert b"=1+1" in sheets
    assert b"<f>" not in sheets
