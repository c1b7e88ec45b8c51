"""What the operator decides, and the limits that are fixed."""

from __future__ import annotations

from dataclasses import dataclass

MOST_ALTERNATIVES = 20
MOST_OPEN_REQUESTS = 256
#: The characters of a request that counts as short, and the most that are explained or taken as a correction.
SHORT = 2000


@dataclass(frozen=True)
class ServerSettings:
    host: str = "127.0.0.1"
    port: int = 5000
    #: With none, no key is asked for.
    keys: tuple[str, ...] = ()
    allowed_hosts: tuple[str, ...] = ()
    allowed_origins: tuple[str, ...] = ()
    corrections: bool = False
    max_characters: int = 100_000
    max_texts: int = 1000
    timeout: float = 30.0
    threads: int = 1

    @property
    def max_bytes(self) -> int:
        """JSON and forms spell a character in up to twelve bytes."""
        return 12 * self.max_characters + 8 * self.max_texts + 2**16
