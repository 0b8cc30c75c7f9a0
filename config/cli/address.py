"""Where the server listens, and under which names it answers."""

import errno
import os
import re
import socket
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, ip_address
from pathlib import Path

from common.errors import Refusal


@dataclass(frozen=True, slots=True)
class Address:
    host: str
    ip: IPv4Address | IPv6Address
    port: int

    @classmethod
    def resolve(cls, host: str, port: int) -> "Address":
        host = host.strip("[]")
        try:
            found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        except (OSError, UnicodeError) as error:
            raise Refusal(f"There is no host named {host!r}.") from error
        return cls(host, min((ip_address(entry[4][0]) for entry in found), key=lambda ip: ip.version), port)

    @property
    def url(self) -> str:
        return f"http://{'localhost' if self.ip.is_unspecified else _bracketed(self.host)}:{self.port}"

    def names(self) -> list[str]:
        """What a browser may call this server. Never "*", which would let a foreign site's name point at it."""
        names = _names_of_this_machine() if self.ip.is_unspecified else [self.host]
        return list(dict.fromkeys(_bracketed(name).lower() for name in [*names, str(self.ip)]))

    def check_free(self) -> None:
        """granian shares its port with other processes, so it would not notice a second Messwerk itself."""
        family = socket.AF_INET6 if self.ip.version == 6 else socket.AF_INET
        try:
            socket.create_server((str(self.ip), self.port), family=family).close()
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise Refusal(f"Port {self.port} is already in use. Choose another with --port.") from error
            reason = os.strerror(error.errno or 0)
            raise Refusal(f"Cannot listen on {self.host}, port {self.port}: {reason}.") from error


def _bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _names_of_this_machine() -> list[str]:
    name = socket.gethostname()
    return [name, socket.getfqdn(), f"{name.partition('.')[0]}.local", *_interface_addresses()]


def _interface_addresses() -> list[str]:
    # Debian maps the machine's name to loopback, so on Linux ask the kernel.
    routes = Path("/proc/net/fib_trie")
    if routes.exists():
        return re.findall(r"([\d.]+)\n\s+/32 host LOCAL", routes.read_text())
    try:
        return socket.gethostbyname_ex(socket.gethostname())[2]
    except OSError:
        return []
