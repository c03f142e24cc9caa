"""FTP: a server that takes reports and offers firmware, and a client."""

from meterbench.transports.ftp.client import LoginRefused, download, upload
from meterbench.transports.ftp.server import UploadServer

__all__ = ["LoginRefused", "UploadServer", "download", "upload"]
