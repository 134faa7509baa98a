"""A client of `nvvm-link --serve`, with only the standard library. Copy it into your project."""

from __future__ import annotations

import base64
import json
import subprocess
import threading
from dataclasses import dataclass
from typing import Sequence


@dataclass(frozen=True)
class Result:
    ir: str
    ptx: str | None  # with --emit=ptx or --emit=cubin
    cubin: bytes | None  # with --emit=cubin
    diagnostics: list[dict]  # warnings and notes


class LinkError(Exception):
    """Bad input, bad options or a failed tool. The linker can still be used."""

    def __init__(self, diagnostics: list[dict]):
        super().__init__("\n".join(map(describe, diagnostics)))
        self.diagnostics = diagnostics


def describe(diagnostic: dict) -> str:
    place = ":".join(str(diagnostic[key]) for key in ("file", "line", "column") if key in diagnostic)
    return f"{place or 'nvvm-link'}: {diagnostic['severity']}: {diagnostic['message']}"


def _encode(name: str, source: str | bytes) -> dict:
    if isinstance(source, str):
        return {"name": name, "text": source}
    return {"name": name, "base64": base64.b64encode(source).decode()}


class Linker:
    """One warm nvvm-link process. Threads may share it, and then take turns."""

    def __init__(self, command: Sequence[str] = ("nvvm-link",)):
        self._process = subprocess.Popen(
            [*command, "--serve"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=1 << 16
        )
        self._lock = threading.Lock()
        self._last_id = 0

    def link(
        self,
        *modules: str | bytes,
        libraries: Sequence[str | bytes] = (),
        options: Sequence[str] = (),
    ) -> Result:
        """Each module or library is IR text, or the bytes of text or bitcode. Options are as for the command."""
        response = self._ask({
            "modules": [_encode(f"module{i}", source) for i, source in enumerate(modules)],
            "libraries": [_encode(f"library{i}", source) for i, source in enumerate(libraries)],
            "options": options,
        })
        if not response["ok"]:
            raise LinkError(response["diagnostics"])
        cubin = base64.b64decode(response["cubin"]) if "cubin" in response else None
        return Result(response["ir"], response.get("ptx"), cubin, response["diagnostics"])

    def _ask(self, request: dict) -> dict:
        with self._lock:
            self._last_id += 1
            self._process.stdin.write(json.dumps({"id": self._last_id, **request}).encode() + b"\n")
            self._process.stdin.flush()
            for line in self._process.stdout:
                response = json.loads(line)
                # Any other answers a call that was cut short by an exception.
                if response.get("id") == self._last_id:
                    return response
        raise RuntimeError(f"nvvm-link ended with status {self._process.wait()}")

    def close(self) -> None:
        # The server exits at the end of its input.
        self._process.communicate()

    def __enter__(self) -> Linker:
        return self

    def __exit__(self, *exception) -> None:
        self.close()
