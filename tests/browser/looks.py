"""What a page must not show: serious faults of accessibility, labels on top of each other, and a sideways scroll."""

from axe_playwright_python.sync_playwright import Axe

OVERLAPS = """() => [...document.querySelectorAll(".js-plotly-plot")].flatMap((plot) =>
    [".xtick text", ".ytick text", ".bartext"].flatMap((kind) => {
        const upright = (label) => !/rotate\\((?!0[,) ])/.test(label.getAttribute("transform"));
        const labels = [...plot.querySelectorAll(kind)].filter((label) => label.textContent && upright(label));
        const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0
            && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
        const boxes = labels.map((label) => label.getBoundingClientRect());
        return labels.flatMap((label, k) => labels
            .filter((_, other) => other > k && meet(boxes[k], boxes[other]))
            .map((other) => `'${label.textContent}' overlaps '${other.textContent}'`));
    }))"""
CHARTS_FIT = """() => [...document.querySelectorAll(".js-plotly-plot")].every((plot) =>
    !plot.offsetWidth || Math.abs(plot._fullLayout?.width - plot.offsetWidth) < 2)"""
TOO_WIDE = "document.documentElement.scrollWidth - innerWidth"


def accessibility_faults(page):
    found = Axe().run(page).response["violations"]
    return [
        f"{each['id']} at {node['target'][0]}: {node['html'][:120]} {node['failureSummary']}"
        for each in found
        if each["impact"] in ("serious", "critical")
        for node in each["nodes"]
    ]


def layout_faults(page, width):
    page.set_viewport_size({"width": width, "height": 900})
    page.wait_for_function(CHARTS_FIT)
    page.wait_for_timeout(300)
    faults, beyond = page.evaluate(OVERLAPS), page.evaluate(TOO_WIDE)
    return [f"At {width} pixels {fault}" for fault in faults + [f"the page is {beyond} too wide"] * (beyond > 0)]
