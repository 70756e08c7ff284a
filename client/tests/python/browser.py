"""Opens reports and plans in Chromium, and fails on a bad label, an empty plot or a console error."""

import json
import shutil
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from playwright.sync_api import Page, sync_playwright
from scratch import HOSTILE_NAMES, Scratch

AUDIT = Path(__file__).with_name("audit.js").read_text()
USE_WIDE_FONT = """() => document.querySelectorAll("svg")
    .forEach((svg) => svg.setAttribute("font-family", "DejaVu Sans"))"""
FAULTY = """<div class="plots"><svg width="99" height="99" viewBox="0 0 99 99">
    <text y="20">one</text><text y="24">two</text><text x="90" y="60">three</text></svg><b>"""
TYPICAL = """
algorithms = ["velocity-rounding", "velocity-rounding:alpha=3", "random-rounding", "derandomized",
              "greedy", "uniform-dp", "lp", "cooperative-bound", "exact"]
repeats = 2
[grid]
family = ["uniform", "clustered"]
points = [50, 100, 200]
sensors = [4, 8]
weights = ["integer", "real", "unit"]
"""
HUGE = f"""
algorithms = ["greedy", "exact"]
repeats = 25
[grid]
points = {list(range(10, 50))}
sensors = 3
length = [0.5, 50, 500, 123456.789, 1e9]
"""


def make_pages(scratch: Scratch) -> list[str]:
    scratch.run(
        "submit",
        scratch.hostile_instances(),
        "--algorithm",
        "greedy,exact",
        "--name",
        "<b>x</b>",
    )
    plan = json.dumps({"instance": "=1+2", "placements": []})
    for name in ["<b>x</b>", "W" * 300]:
        scratch.run(
            "import", "last", scratch.write("plans.jsonl", plan), "--name", name
        )
    scratch.run("submit", scratch.write("typical.toml", TYPICAL))
    scratch.run("submit", scratch.write("huge.toml", HUGE))
    scratch.run("report", "1", "--output", "small.html", "--plots", "hostile")
    scratch.run("report", "2", "--output", "typical.html", "--plots", "plots")
    scratch.run("report", "1", "2", "3", "--output", "huge.html")
    scratch.run("show", "1", HOSTILE_NAMES[0], "--plot", "stored.svg")
    pages = ["small.html", "typical.html", "huge.html", "plots/share.svg", "stored.svg"]
    for points, sensors in [(10, 3), (1000, 30), (100_000, 200)]:
        grid = (
            f"[grid]\npoints = {points}\nsensors = {sensors}\nlength = {20 * sensors}"
        )
        pages.append(f"plan-{points}.svg")
        scratch.run(
            "solve",
            scratch.write("one.toml", grid),
            "--algorithm",
            "greedy",
            "--plot",
            pages[-1],
        )
    return pages


def audit(page: Page, path: Path) -> list[str]:
    page.set_viewport_size({"width": 1280, "height": 900})
    page.goto(path.as_uri())
    assert page.evaluate("document.querySelectorAll('svg').length") > 0, path
    faults: list[str] = page.evaluate(AUDIT)
    page.evaluate(USE_WIDE_FONT)
    faults += page.evaluate(AUDIT)
    if path.suffix == ".html":
        page.set_viewport_size({"width": 420, "height": 900})
        faults += [f for f in page.evaluate(AUDIT) if "sideways" in f]
    return [f"{path.name}: {fault}" for fault in faults]


def check_content(page: Page, folder: Path) -> None:
    page.goto((folder / "small.html").as_uri())
    assert page.inner_text("h1") == "<b>x</b>"
    assert "<b>x</b> (imported)" in page.inner_text("#comparison")

    page.goto((folder / "typical.html").as_uri())
    assert page.locator("#parameters svg").count() == 8
    assert "unsupported" in page.inner_text("#unsolved")
    assert "repeats = 2" in page.inner_text("#repeat")
    with page.expect_download() as download:
        page.locator("button").first.click()
    assert download.value.suggested_filename == "share.svg"
    assert "Share of the optimum" in download.value.path().read_text()


def main() -> None:
    chromium = shutil.which("chromium")
    assert chromium, "this check needs `chromium` on the PATH"
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        scratch = Scratch(folder)
        pages = make_pages(scratch)
        for saved in scratch.folder.glob("**/*.svg"):
            ElementTree.parse(saved)
        page = playwright.chromium.launch(executable_path=chromium).new_page(
            offline=True
        )
        page.set_content(FAULTY)
        assert len(page.evaluate(AUDIT)) == 4, "the audit misses faults"

        faults: list[str] = []
        page.on("console", lambda message: faults.append(f"console: {message.text}"))
        page.on("pageerror", lambda error: faults.append(f"script: {error}"))
        page.on("requestfailed", lambda request: faults.append(f"needs {request.url}"))
        for name in pages:
            faults.extend(audit(page, scratch.folder / name))
        check_content(page, scratch.folder)
        assert not faults, "\n".join(faults)
    print(f"browser: {len(pages)} pages are legible and free of errors")


if __name__ == "__main__":
    main()
