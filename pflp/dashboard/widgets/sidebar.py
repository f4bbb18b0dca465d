"""A tab's controls beside its picture. On an upright phone they lie under it, and each of the two scrolls by itself."""

from typing import Any

import panel as pn

_NARROW = "@media (max-width: 640px)"
_SIDEBAR_CSS = f"""
:host {{ background: #f6f8fa; border-right: 1px solid #e3e7ec; padding: 10px 12px; gap: 8px; overflow-y: auto; }}
:host > * {{ flex: none !important; max-height: none !important; }}
{_NARROW} {{
  :host {{ flex: 0 0 38% !important; width: 100% !important; min-height: 0; border-top: 1px solid #9aa6b4; }}
}}
"""
_TAB_CSS = f"{_NARROW} {{ :host {{ flex-direction: column-reverse !important; }} }}"


def sidebar(*controls: Any) -> pn.Column:
    return pn.Column(*controls, width=244, sizing_mode="stretch_height", stylesheets=[_SIDEBAR_CSS])


def with_sidebar(side: pn.Column, *pictures: Any) -> pn.Row:
    return pn.Row(side, *pictures, sizing_mode="stretch_both", styles={"min-height": "0"}, stylesheets=[_TAB_CSS])
