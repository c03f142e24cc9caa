"""Who runs a reactor's handlers, and that the same bytes arrive either way."""

import select
import threading
from contextlib import closing, suppress

import pytest

from meterbench.transports.reactor import LOOPBACK, Reactor, loop_serving
from meterbench.transports.streams import TcpStream

needs_epoll = pytest.mark.skipif(not hasattr(select, "epoll"), reason="callers serve only where there is epoll")


def answering_threads(reactor):
    """Those that serve five messages."""
    threads = []

    def open_session(connection):
        def echo(content):
            threads.append(threading.current_thread())
            connection.send(content)

        return echo

    with closing(TcpStream(LOOPBACK, reactor.listen(open_session), 10)) as stream:
        for number in range(5):
            stream.write(bytes([number]))
            assert stream.read(10) == bytes([number])
        return set(threads)


@needs_epoll
def test_a_caller_serves_its_own_requests():
    with Reactor(served_by_callers=True) as reactor:
        assert threading.current_thread() in answering_threads(reactor)


def test_no_caller_serves_unless_asked_to():
    with Reactor() as reactor:
        assert threading.current_thread() not in answering_threads(reactor)


def test_without_epoll_the_reactors_thread_serves(monkeypatch):
    monkeypatch.delattr(select, "epoll", raising=False)
    with Reactor(served_by_callers=True) as reactor:
        assert threading.current_thread() not in answering_threads(reactor)


@pytest.mark.parametrize("served_by_callers", [False, True])
def test_a_reply_that_overfills_the_socket_comes_whole_before_the_close(served_by_callers):
    parts = [bytes([number]) * 3_000_000 for number in range(4)]

    def open_session(connection):
        def flood(_):
            for part in parts:
                connection.send(part)
            connection.close()

        return flood

    received = bytearray()
    with (
        Reactor(served_by_callers) as reactor,
        closing(TcpStream(LOOPBACK, reactor.listen(open_session), 10)) as stream,
    ):
        stream.write(b"?")
        with suppress(ConnectionResetError):
            while content := stream.read(10):
                received += content
    assert (len(received), received == b"".join(parts), reactor.crashes) == (12_000_000, True, [])


def test_a_crash_of_a_handler_is_kept_and_does_not_reach_the_caller():
    with Reactor(served_by_callers=True) as reactor:
        port = reactor.listen(lambda _: lambda content: 1 / 0)
        with closing(TcpStream(LOOPBACK, port, 10)) as stream:
            stream.write(b"?")
            with pytest.raises(ConnectionResetError):
                stream.read(10)
    assert [type(crash) for crash in reactor.crashes] == [ZeroDivisionError]
    assert loop_serving(LOOPBACK, port) is None
