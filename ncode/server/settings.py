"""What the operator decides, and the limits that are fixed."""

from __future__ import annotations

from dataclasses import dataclass

MOST_ALTERNATIVES = 20
MOST_EXPLAINED = 20  # sentences
MOST_OPEN_REQUESTS = 256
MOST_HEADER_BYTES = 1 << 16
#: Of requests that have not yet arrived whole. With the open ones, they stay under the usual limit of 1,024 files.
MOST_ARRIVING, MOST_ARRIVING_BYTES = 512, 1 << 27
#: Of translated files that wait to be fetched.
FILE_SECONDS, MOST_KEPT_FILES, MOST_KEPT_BYTES = 1800, 1000, 1 << 27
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
    max_file_bytes: int = 10_000_000
    timeout: float = 30.0
    threads: int = 1

    @property
    def max_bytes(self) -> int:
        """JSON and forms spell a character in up to twelve bytes."""
        return 12 * self.max_characters + 8 * self.max_texts + 2**16
