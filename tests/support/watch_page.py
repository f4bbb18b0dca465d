"""The Watch tab, as a browser test uses it."""

import re
from importlib import resources

from playwright.sync_api import expect

PLOT = "(plot) => Bokeh.index.roots.find((view) => view.el?.parentNode?.id === plot)"
_LAYER = f"""([plot, role]) => {{
    const {{ data }} = ({PLOT})(plot).model.document.get_model_by_name(role).data_source
    return Object.fromEntries(Object.entries(data).map(([column, values]) => [column, Array.from(values)]))
}}"""
_PIXEL = f"""([plot, x, y]) => {{
    const view = ({PLOT})(plot)
    const box = view.el.getBoundingClientRect()
    return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)]
}}"""
_FILLS_ITS_PLACE = f"""(plot) => {{
    const {{ el, bbox }} = ({PLOT})(plot)
    return Math.hypot(bbox.width - el.parentNode.clientWidth, bbox.height - el.parentNode.clientHeight) < 3
}}"""
_PAINTED = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


class Tab:
    """Labels do not glide unless `glides`, so that what a test reads is where they end."""

    VIEW = f"""(plot) => {{
        const {{ x_range: x, y_range: y }} = ({PLOT})(plot).model
        return [x.start, y.start, x.end, y.end]
    }}"""

    def __init__(self, page, url, glides=False):
        self.page = page
        self.status = page.locator("p#status")
        self.sentence = page.locator("#sentence")
        page.emulate_media(reduced_motion="no-preference" if glides else "reduce")
        if url:
            page.goto(url)
        expect(self.status).to_contain_text(re.compile("Sub-problem|The whole map"))

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def click(self, name):
        self.button(name).click()

    def shows(self, text):
        expect(self.status).to_contain_text(text)

    def changing(self, action):
        before = self.status.inner_text()
        action()
        expect(self.status).not_to_have_text(before)

    def layer(self, role, plot="map"):
        """What Bokeh is drawing."""
        return self.page.evaluate(_LAYER, [plot, role])

    def picture(self):
        roles = {"map": ("labels", "conflicts", "in_o"), "zoom": ("labels", "conflicts", "tabu")}
        layers = [self.layer(role, plot) for plot in roles for role in roles[plot]]
        layers = [{column: values for column, values in layer.items() if values} for layer in layers]
        return self.status.inner_text(), self.sentence.inner_text(), layers

    def view(self, plot="map"):
        self.painted()
        return self.page.evaluate(self.VIEW, plot)

    def painted(self):
        self.page.evaluate(_PAINTED)

    def pixel(self, x, y, plot="map"):
        """Once the map holds still. Bokeh takes some frames to fit it to a new layout."""
        self.page.wait_for_function(_FILLS_ITS_PLACE, arg=plot)
        readings = []
        while len(readings) < 2 or readings[-1] != readings[-2]:
            self.painted()
            readings.append(self.page.evaluate(_PIXEL, [plot, float(x), float(y)]))
        return readings[-1]

    def middle_of(self, instance, label):
        left, bottom, right, top = instance.geometry.boxes[label]
        return self.pixel((left + right) / 2, (bottom + top) / 2)

    def upload(self, name, data):
        file = {"name": name, "mimeType": "text/plain", "buffer": data}
        self.page.locator("input[type=file]").first.set_input_files(file)

    def download(self, name):
        with self.page.expect_download() as download:
            self.click(name)
        return download.value.path()

    def serious_faults(self):
        """What axe-core finds that is serious or critical."""
        if not self.page.evaluate("Boolean(window.axe)"):
            self.page.evaluate((resources.files("axe_playwright_python") / "axe.min.js").read_text(encoding="utf-8"))
        violations = self.page.evaluate("axe.run({ resultTypes: ['violations'] })")["violations"]
        serious = [each for each in violations if each["impact"] in ("serious", "critical")]
        return [(each["id"], node["html"][:120]) for each in serious for node in each["nodes"]]
