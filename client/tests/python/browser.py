"""Opens reports and plans in Chromium, and fails on a bad label, an empty plot or a console error."""

import json
import random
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
        scratch.run("import", "last", scratch.write("plans.jsonl", plan), "--name", name)
    scratch.run("submit", scratch.write("typical.toml", TYPICAL))
    scratch.run("submit", scratch.write("huge.toml", HUGE))
    scratch.run("report", "1", "--output", "small.html", "--plots", "hostile")
    scratch.run("report", "2", "--output", "typical.html", "--plots", "plots")
    scratch.run("report", "1", "2", "3", "--output", "huge.html")
    scratch.run("show", "1", HOSTILE_NAMES[0], "--plot", "stored.svg")
    pages = ["small.html", "typical.html", "huge.html", "plots/share.svg", "stored.svg"]
    for points, sensors in [(10, 3), (1000, 30), (100_000, 200)]:
        grid = f"[grid]\npoints = {points}\nsensors = {sensors}\nlength = {20 * sensors}"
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


def with_rules(points: int, sensors: int, lines: int) -> dict[str, object]:
    """An instance with every rule that its shape allows. With no lines it is a ring."""
    draw = random.Random(points)
    names = [HOSTILE_NAMES[0], *(f"Route {line}" for line in range(1, lines))]
    places = [(point % max(lines, 1), round(draw.uniform(0, 100), 1)) for point in range(points)]
    exits = list(range(0, 101, 4))
    instance: dict[str, object] = {
        "name": f"{points} points",
        "period": 1,
        "positions": [at * (1 + line % 3) for line, at in places],
        "weights": [draw.randint(0, 900) for _ in places],
        "velocities": [round(draw.choice([70, 130]) * max(lines, 1) / sensors, 1) for _ in range(sensors)],
        "required": [point < 2 and points < 100 for point in range(points)],
    }
    if lines == 0:
        return instance | {"circumference": 100, "turnarounds": exits}
    return instance | {
        "lines": [names[line] for line, _ in places],
        "zones": [{"line": names[0], "from": 10, "to": 70}] + [None] * (sensors - 1),
        "turnarounds": {names[0]: exits},
    }


def draw_rules(scratch: Scratch) -> list[str]:
    convoy = with_rules(30, 3, 0) | {"velocities": [40, 45, 50]}
    slow = {"velocities": [2] * 40}
    cases = {
        "lines-2": (with_rules(60, 5, 2), "--minimise sensors --cover 50%"),
        "lines-100": (with_rules(1500, 60, 100), "--algorithm greedy"),
        "ring": (with_rules(40, 5, 0), ""),
        "ring-large": (with_rules(600, 40, 0) | {"turnarounds": None} | slow, ""),
        "convoy": (convoy, "--minimise period"),
        "curve": (with_rules(60, 8, 2), "--curve"),
        "infeasible": (with_rules(20, 2, 2), "--minimise sensors"),
    }
    for name, (instance, flags) in cases.items():
        path = scratch.write(f"{name}.json", json.dumps(instance))
        scratch.run("solve", path, *flags.split(), "--plot", f"{name}.svg")
    for name in ["lines-2", "ring", "curve", "infeasible"]:
        flags = cases[name][1]
        scratch.run("submit", f"{name}.json", *flags.split(), "--algorithm", "greedy,exact")
    scratch.run("report", "4", "5", "6", "7", "--against", "exact", "--output", "rules.html")
    return ["rules.html", *(f"{name}.svg" for name in cases)]


def audit(page: Page, path: Path) -> list[str]:
    page.set_viewport_size({"width": 1280, "height": 900})
    page.goto(path.as_uri())
    assert page.evaluate("document.querySelectorAll('svg').length") > 0, path
    faults: list[str] = page.evaluate(AUDIT)
    page.evaluate(USE_WIDE_FONT)
    faults += page.evaluate(AUDIT)
    if path.suffix == ".html":
        page.set_viewport_size({"width": 360, "height": 900})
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
        pages = make_pages(scratch) + draw_rules(scratch)
        for saved in scratch.folder.glob("**/*.svg"):
            ElementTree.parse(saved)
        page = playwright.chromium.launch(executable_path=chromium).new_page(offline=True)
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
