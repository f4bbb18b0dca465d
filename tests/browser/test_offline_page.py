"""Exported pages, opened from disk in a Chromium that is offline."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

import pflp
from pflp.dashboard.watch.offline.page import stretch_page
from pflp.replay.player import Player
from tests.support.watch_page import Tab


@pytest.fixture
def from_disk(browser):
    context = browser.new_context(viewport={"width": 1366, "height": 768}, offline=True)
    faults = []
    context.on("request", lambda request: request.url.startswith("http") and faults.append(request.url))
    context.on("weberror", lambda error: faults.append(str(error.error)))
    context.on("console", lambda message: message.type == "error" and faults.append(message.text))
    yield lambda path: Tab(context.new_page(), path.as_uri())
    context.close()
    assert not faults


def everything(tab):
    roles = {"map": ("seed", "part_labels", "land"), "zoom": ("outside", "arrows", "counted"), "f": ("f", "best")}
    layers = {(plot, role): tab.layer(role, plot) for plot in roles for role in roles[plot]}
    drawn = {key: layer for key, layer in layers.items() if any(layer.values())}
    return tab.picture(), drawn, tab.page.locator("#code .lit").all_inner_texts()


def test_the_same_presses_give_the_same_pictures_as_on_the_live_page(page, server, from_disk, tmp_path):
    live = Tab(page, server)
    live.click("Finish")  # or else a busy server's timeline may end before step 5
    live.shows("finished")
    live.changing(lambda: page.keyboard.press("Home"))
    page.get_by_text("Save and share").click()
    page.get_by_label("Last step to export").fill("6")
    file = tmp_path / "run.html"
    file.write_bytes(live.download("Web page").read_bytes())
    offline = from_disk(file)

    presses = ["Step", "Step", "part", "Step", "Step", "Back", "move", *["Step"] * 4, "Back", "sub-problem", "Step"]
    for press in [*presses, 5, "move", "Back", "Back", 0]:
        for tab in (live, offline):
            if isinstance(press, int):
                tab.changing(lambda tab=tab, press=press: tab.page.get_by_label("Timeline").fill(str(press)))
            elif press in ("Step", "Back"):
                tab.changing(lambda tab=tab, press=press: tab.click(press))
            else:
                tab.page.get_by_label("by", exact=True).select_option(press)
        assert everything(offline) == everything(live)

    offline.page.get_by_label("speed").fill("6")
    offline.click("Play")
    offline.shows("Sub-problem 6 · f(S)")
    expect(offline.button("Play")).to_be_visible()
    for name in ("Reset", "Optimum", "Lessons", "Tabu inspector"):
        expect(offline.button(name)).to_be_hidden()
    offline.click("Glossary")
    expect(offline.page.get_by_role("dialog")).to_contain_text("It is not the change in c")


def test_a_users_names_stay_text(from_disk, tmp_path):
    names = ("</script><img src=x>", "$title", "<b>C")
    instance = replace(pflp.example("figure1"), name="</title><img src=x>", names=names)
    file = tmp_path / "run.html"
    file.write_bytes(stretch_page(Player(instance, pflp.Popmusic(), start=[3, 1, 0]), 0, 5))
    tab = from_disk(file)
    tab.page.get_by_label("by", exact=True).select_option("part")
    tab.click("Step")
    expect(tab.sentence).to_contain_text("</script><img src=x> is the seed")
    assert tab.layer("labels")["name"] == list(names)
    assert not tab.page.locator("img").count()
