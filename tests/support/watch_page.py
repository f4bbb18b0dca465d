"""The Watch tab, as a browser test uses it."""

from playwright.sync_api import expect

PLOT = "(plot) => Bokeh.index.roots.find((view) => view.el?.parentNode?.id === plot)"


class Tab:
    def __init__(self, page, url):
        self.page, self.status = page, page.locator("p#status")
        if url:
            page.goto(url)
        expect(self.status).to_contain_text("Sub-problem")

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def shows(self, text):
        expect(self.status).to_contain_text(text)

    def changing(self, action):
        before = self.status.inner_text()
        action()
        expect(self.status).not_to_have_text(before)

    def layer(self, role, plot="map"):
        """What Bokeh is drawing."""
        script = f"""([plot, role]) => Object.fromEntries(
            Object.entries(({PLOT})(plot).model.document.get_model_by_name(role).data_source.data)
                .map(([column, values]) => [column, Array.from(values)]))"""
        return self.page.evaluate(script, [plot, role])

    def picture(self):
        layers = [
            self.layer(role, plot) for plot in ("map", "zoom") for role in ("labels", "conflicts", "in_o", "tabu")
        ]
        layers = [{column: values for column, values in layer.items() if values} for layer in layers]
        return self.status.inner_text(), self.page.locator("#sentence").inner_text(), layers

    def pixel(self, x, y, plot="map"):
        script = f"""([plot, x, y]) => {{ const view = ({PLOT})(plot), box = view.el.getBoundingClientRect()
            return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)] }}"""
        self.page.evaluate("() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        return self.page.evaluate(script, [plot, float(x), float(y)])

    def upload(self, name, data):
        self.page.locator("input[type=file]").first.set_input_files(
            {"name": name, "mimeType": "text/plain", "buffer": data}
        )

    def download(self, name):
        with self.page.expect_download() as download:
            self.click(name)
        return download.value.path()
