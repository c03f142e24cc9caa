"""The HTTP client and server of the SOAP calls."""

import socket
import threading
from contextlib import closing

import pytest

from meterbench.transports import http
from meterbench.transports.errors import LinkClosed, Silence, Unreachable


@pytest.fixture
def echo(rig):
    """A server that answers with the path, and notes the thread of each call: there is one for each connection."""
    calls = []

    def answer(request):
        calls.append((threading.current_thread(), request))
        return http.Response(200, request.path.encode())

    with closing(http.Server(rig.reactor, answer)) as server:
        yield server, calls


def answering(rig, reply, close=True):
    """The URL of a server that gives these bytes to any call, and the calls that it got."""
    calls = []

    def session(connection):
        def receive(content):
            if content.endswith(b"call"):
                calls.append(content)
                connection.send(reply)
                if close:
                    connection.close()

        return receive

    return f"http://127.0.0.1:{rig.reactor.listen(session)}/", calls


@pytest.mark.parametrize(("keep_alive", "connections"), [(False, 3), (True, 1)])
def test_calls_share_a_connection_only_on_request(echo, keep_alive, connections):
    server, calls = echo
    with closing(http.Client(keep_alive)) as client:
        bodies = [client.post(f"{server.url}/a b?{number}", '""', b"call", 10).body for number in range(3)]
    assert bodies == [b"/a%20b?0", b"/a%20b?1", b"/a%20b?2"]
    assert len({thread for thread, _ in calls}) == connections


def test_a_closed_server_takes_no_call_on_a_kept_connection(echo):
    server, calls = echo
    with closing(http.Client(keep_alive=True)) as client:
        client.post(server.url, '""', b"call", 10)
        server.close()
        calls[0][0].join(10)
        with pytest.raises(LinkClosed):
            client.post(server.url, '""', b"call", 10)
    assert len(calls) == 1


def test_an_account_in_the_url_is_sent_as_basic_authentication(echo):
    server, calls = echo
    http.post(server.url.replace("//", "//user:a%40b@"), '""', b"call", 10)
    assert calls[0][1].headers["authorization"] == "Basic dXNlcjphQGI="


@pytest.mark.parametrize(
    "reply",
    [
        b"HTTP/1.0 200 OK\r\n\r\nyes",
        b"HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\nyes",
        b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\ny\r\n2\r\nes\r\n0\r\n\r\n",
    ],
    ids=["until closed", "after 100", "chunked"],
)
def test_each_framing_of_an_answer_is_read(rig, reply):
    assert http.post(answering(rig, reply)[0], '""', b"call", 10) == (200, b"yes", "")


@pytest.mark.parametrize("reply", [b"", b"hello\r\n\r\n", b"HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nyes"])
def test_a_call_with_a_broken_answer_is_not_sent_again(rig, reply):
    url, calls = answering(rig, reply)
    with closing(http.Client(keep_alive=True)) as client, pytest.raises(LinkClosed):
        client.post(url, '""', b"call", 10)
    assert len(calls) == 1


def test_silence_and_a_closed_port_are_told_apart(rig):
    with pytest.raises(Silence):
        http.post(answering(rig, b"", close=False)[0], '""', b"call", 0.05)
    with socket.socket() as unused, pytest.raises(Unreachable):
        unused.bind(("127.0.0.1", 0))
        http.post(f"http://127.0.0.1:{unused.getsockname()[1]}/", '""', b"call", 10)
