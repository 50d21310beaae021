"""One request to a server that speaks OpenAI's chat completions.

No message here repeats the address, the key or anything that the server said, since a server's
error may quote the key.
"""

from __future__ import annotations

import json
import os
import time
from dataclasses import dataclass, field
from http.client import HTTPException, HTTPResponse
from urllib import request
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit

from nogam.errors import InputError

# Long enough for a local model on a CPU to write a few hundred names.
SECONDS = 120
MAX_BYTES = 2_000_000

_LOCAL_HOSTS = ("localhost", "127.0.0.1", "::1")
_BY_STATUS = {
    401: "refused the key. Check NOGAM_LLM_KEY",
    403: "refused the request. Check NOGAM_LLM_KEY and its rights",
    404: "knows no such address or model. Check NOGAM_LLM_MODEL, and that NOGAM_LLM_URL ends "
    "like /v1",
    429: "has reached a rate limit or a quota. Try again later",
}
_BY_CLASS = {
    3: "redirected the request, which is not followed. Set NOGAM_LLM_URL to the final address",
    4: "rejected the request. Check NOGAM_LLM_MODEL, and that its context holds the prompt",
}


@dataclass(frozen=True)
class Endpoint:
    """A language model on a server. An empty `key` is not sent."""

    url: str = field(repr=False)
    model: str
    key: str = field(default="", repr=False)


def configured() -> Endpoint | None:
    """The model that the environment names, if it names both an address and a model."""
    url, model, key = (
        os.environ.get(f"NOGAM_LLM_{part}", "").strip() for part in ("URL", "MODEL", "KEY")
    )
    return Endpoint(url, model, key) if url and model else None


def lacking_variable() -> str | None:
    """The other of the two needed environment variables, where just one is set."""
    needed = ("NOGAM_LLM_URL", "NOGAM_LLM_MODEL")
    lacking = [name for name in needed if not os.environ.get(name, "").strip()]
    return lacking[0] if len(lacking) == 1 else None


def complete(endpoint: Endpoint, prompt: str, seconds: float = SECONDS) -> str:
    """The model's reply to `prompt`. InputError for any failure, a refusal included."""
    deadline = time.monotonic() + seconds
    post = _request(endpoint, prompt)
    try:
        with _opener(endpoint).open(post, timeout=seconds) as response:
            return _content(_body(response, deadline))
    except HTTPError as error:
        error.close()
        fault = _BY_STATUS.get(error.code) or _BY_CLASS.get(error.code // 100)
        fault = f"{fault or 'failed. Try again later'} (HTTP {error.code})"
    except (OSError, HTTPException, UnicodeError) as error:
        cause = error.reason if isinstance(error, URLError) else error
        if isinstance(cause, TimeoutError):
            fault = f"timed out after {seconds:g} seconds. Try again, or use a quicker model"
        else:
            fault = (
                f"could not be reached, or broke off ({type(cause).__name__}). Check that it "
                "runs, and NOGAM_LLM_URL"
            )
    raise InputError(f"The language model's server {fault}.")


def _request(endpoint: Endpoint, prompt: str) -> request.Request:
    try:
        parts = urlsplit(endpoint.url)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable or "@" in parts.netloc:
        raise InputError(
            "NOGAM_LLM_URL cannot be used. Give an address such as http://127.0.0.1:11434/v1, "
            "with any key in NOGAM_LLM_KEY."
        )
    if not (endpoint.key.isascii() and endpoint.key.isprintable()):
        raise InputError("NOGAM_LLM_KEY holds a line break or another odd character. Set it anew.")
    path = parts.path.rstrip("/").removesuffix("/chat/completions") + "/chat/completions"
    headers = {"Content-Type": "application/json", "User-Agent": "nogam"}
    if endpoint.key:
        headers["Authorization"] = f"Bearer {endpoint.key}"
    # No temperature and no limit on tokens: some hosted models reject a request that has either.
    body = {"model": endpoint.model, "messages": [{"role": "user", "content": prompt}]}
    return request.Request(parts._replace(path=path).geturl(), json.dumps(body).encode(), headers)


def _opener(endpoint: Endpoint) -> request.OpenerDirector:
    """An opener with no handler for redirects, so that the key goes to one address alone."""
    opener = request.OpenerDirector()
    if urlsplit(endpoint.url).hostname not in _LOCAL_HOSTS:
        opener.add_handler(request.ProxyHandler())
    opener.add_handler(request.HTTPHandler())
    opener.add_handler(request.HTTPSHandler())
    opener.add_handler(request.HTTPErrorProcessor())
    opener.add_handler(request.HTTPDefaultErrorHandler())
    return opener


def _body(response: HTTPResponse, deadline: float) -> bytes:
    """A socket's time-out starts anew with each byte, so a trickle needs a deadline of its own."""
    body = bytearray()
    while piece := response.read1(65536):
        body += piece
        if len(body) > MAX_BYTES:
            raise InputError(
                f"The language model's reply is too large: over {MAX_BYTES // 10**6} MB. Ask "
                "again, or use another model."
            )
        if time.monotonic() > deadline:
            raise TimeoutError
    return bytes(body)


def _content(body: bytes) -> str:
    try:
        choice = json.loads(body)["choices"][0]
        message, ending = choice["message"], choice.get("finish_reason")
        content, refusal = message.get("content"), message.get("refusal")
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(
            "The server's answer is no chat completion. Check that NOGAM_LLM_URL is the address "
            "of an OpenAI-compatible API, which ends like /v1."
        ) from None
    if refusal or ending == "content_filter":
        raise InputError("The language model refused to answer. Use another model.")
    if ending == "length":
        raise InputError(
            "The language model's reply was cut short. Give it a longer context, or use fewer "
            "columns."
        )
    if not isinstance(content, str) or not content.strip():
        raise InputError("The language model's reply is empty. Ask again, or use another model.")
    return content
