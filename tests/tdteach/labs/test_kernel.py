"""What the labs need of ipykernel. Releases 7.0 to 7.3 fail here, so pyproject.toml bars them."""

import random
import time

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

WIDGET = """
import random, time
from ipykernel.comm import Comm
def answer(message):
    end = time.monotonic() + random.uniform(0, 0.002)
    while time.monotonic() < end:
        pass
    widget.send({}, buffers=[bytes(20_000)])
widget = Comm(target_name="test", comm_id="widget")
widget.on_msg(answer)
"""


def subshell(client):
    """JupyterLab gives widgets a thread of their own, if the kernel offers one."""
    info = client.kernel_info(reply=True, timeout=60)["content"]
    if "kernel subshells" not in info.get("supported_features", []):
        return None
    client.control_channel.send(client.session.msg("create_subshell_request"))
    return client.get_control_msg(timeout=60)["content"]["subshell_id"]


def move_the_widget(client, shell):
    message = client.session.msg("comm_msg", {"comm_id": "widget", "data": {}})
    message["header"]["subshell_id"] = shell
    client.shell_channel.send(message)
    return message["header"]["msg_id"]


def test_a_widget_is_answered_while_cells_run():
    manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    manager.start_kernel()
    client, chance = manager.client(), random.Random(0)
    try:
        client.start_channels()
        client.wait_for_ready(timeout=60)
        assert client.execute_interactive(WIDGET, timeout=60)["content"]["status"] == "ok"
        shell = subshell(client)
        for _ in range(200):
            waiting = {client.execute("1")}
            for _ in range(2):
                time.sleep(chance.uniform(0, 0.005))
                waiting.add(move_the_widget(client, shell))
            while waiting:  # JupyterLab holds a widget's next change until the last one is done
                message = client.get_iopub_msg(timeout=60)
                if message["content"].get("execution_state") == "idle":
                    waiting.discard(message["parent_header"].get("msg_id"))
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
