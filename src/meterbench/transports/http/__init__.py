"""HTTP/1.1 for SOAP: a client, and a server that takes POST alone."""

from meterbench.transports.http.client import Client, post
from meterbench.transports.http.messages import Request, Response
from meterbench.transports.http.server import Handler, Securing, Server, serve

__all__ = ["Client", "Handler", "Request", "Response", "Securing", "Server", "post", "serve"]
