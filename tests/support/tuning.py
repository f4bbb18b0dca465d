"""Using the Tune tab without a browser."""

import asyncio
import base64


async def idle():
    """Wait until all that the tab has started is over."""
    await asyncio.sleep(0)
    while tasks := asyncio.all_tasks() - {asyncio.current_task()}:
        await asyncio.gather(*tasks)


def choose(form, name, value):
    form._handle_msg({"number": 1, "name": name, "value": value})


async def press(view, name):
    view.run_controls._handle_msg({"name": name})
    await idle()


async def upload(view, name, data):
    view.upload._handle_msg({"name": name, "size": len(data), "offset": 0, "data": base64.b64encode(data).decode()})
    await idle()
