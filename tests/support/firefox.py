"""Firefox, driven through Mozilla's Marionette. Playwright drives only a patched build of its own."""

import json
import re
from contextlib import contextmanager

from marionette_driver import Wait
from marionette_driver.marionette import Marionette

from tests.support.servers import free_port, running

SECONDS_TO_WAIT = 180  # a new installation compiles its kernels meanwhile
# Firefox would otherwise ask its maker's servers for settings and updates. It knows localhost without a look-up.
_WITHOUT_OTHER_HOSTS = {"network.dns.disabled": True, "network.proxy.type": 0}

# Panel's components each lie in a shadow root, which a selector does not enter.
_FIND = """
const [selector, text] = arguments
function* within(root) {
    yield* root.querySelectorAll(selector)
    for (const { shadowRoot } of root.querySelectorAll("*")) if (shadowRoot) yield* within(shadowRoot)
}
const isWanted = (each) => each.textContent.includes(text) && (each.checkVisibility() || each.type === "file")
return [...within(document)].find((each) => isWanted(each) && each.parentElement?.checkVisibility() !== false) ?? null
"""
_SCRIPT_ERROR = re.compile(r"^JavaScript error: (?!resource:|chrome:|moz-src:).*", re.MULTILINE)  # those are its own


class Firefox:
    def __init__(self, driver, log):
        self.driver = driver
        self._log = log

    def find(self, selector, text=""):
        """Wait for a visible element that holds this text."""
        return Wait(self.driver, SECONDS_TO_WAIT).until(
            lambda driver: driver.execute_script(_FIND, [selector, text]), message=f"no {selector} shows {text!r}"
        )

    def press(self, name):
        self.find("button", name).click()

    def upload(self, path):
        self.find("input[type=file]").send_keys(str(path))

    def script_errors(self):
        """What pages' scripts have thrown and not caught."""
        return _SCRIPT_ERROR.findall(self._log.read_text(encoding="utf-8", errors="replace"))


@contextmanager
def running_firefox(path, folder):
    """With a new profile in `folder`, where its downloads go too."""
    port = free_port()
    preferences = {"marionette.port": port, "browser.download.folderList": 2, "browser.download.dir": str(folder)}
    preferences |= _WITHOUT_OTHER_HOSTS
    profile = folder / "profile"
    profile.mkdir()
    lines = [f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in preferences.items()]
    (profile / "user.js").write_text("".join(lines))
    with running([path, "--headless", "--marionette", "--profile", str(profile)], {}) as (_, log):
        driver = Marionette(port=port)
        driver.raise_for_port(SECONDS_TO_WAIT)
        driver.start_session()
        driver.set_window_rect(width=1366, height=860)
        try:
            yield Firefox(driver, log)
        finally:
            driver.delete_session()
