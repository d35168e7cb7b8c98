import asyncio
import queue
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
import zmq.asyncio
from jupyter_client.channels import AsyncZMQSocketChannel

from relbayes.reports.kernel import kernel_manager


@pytest.fixture
def deaf(monkeypatch, tmp_path):
    """Our shell channel, on a socket that lets its first two waits run out."""
    waits = []

    async def get_msg(self, timeout=None):
        waits.append(timeout)
        if len(waits) < 3:
            raise queue.Empty
        return "reply"

    monkeypatch.setattr(AsyncZMQSocketChannel, "get_msg", get_msg)
    with zmq.asyncio.Context() as context, context.socket(zmq.DEALER) as socket:
        channel = kernel_manager(tmp_path).client().shell_channel_class(socket, None)
        # In a thread, since Playwright may hold this one's event loop.
        with ThreadPoolExecutor(1) as pool:
            yield SimpleNamespace(
                waits=waits, get=lambda t: pool.submit(asyncio.run, channel.get_msg(t)).result()
            )


@pytest.mark.parametrize("timeout", [600, None])
def test_a_reply_whose_signal_was_lost_is_found_without_a_long_wait(deaf, timeout):
    assert deaf.get(timeout) == "reply"
    assert max(deaf.waits) < 1


def test_a_wait_still_runs_out(deaf):
    with pytest.raises(queue.Empty):
        deaf.get(0)
