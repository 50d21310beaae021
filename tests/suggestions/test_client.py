import json
import traceback

import pytest

from nogam import InputError
from nogam.suggestions.client import MAX_BYTES, Endpoint, complete
from tests.suggestions.chat_server import chat_server, completion

KEY = "sk-not-a-real-key"


def failure(url, key=KEY, **options):
    """All that a traceback would print, which must hold no key."""
    with pytest.raises(InputError) as caught:
        complete(Endpoint(url, "small", key), "Hello", **options)
    printed = "".join(traceback.format_exception(caught.value))
    assert KEY not in printed
    return str(caught.value)


@pytest.mark.parametrize("ending", ["", "/", "/chat/completions"])
def test_the_request_is_a_chat_completion(ending):
    with chat_server(completion("Grüße")) as server:
        assert complete(Endpoint(server.url + ending, "small", KEY), "Größe?") == "Grüße"
    [(path, headers, body)] = server.requests
    assert (path, headers["Authorization"]) == ("/v1/chat/completions", f"Bearer {KEY}")
    assert json.loads(body) == {
        "model": "small",
        "messages": [{"role": "user", "content": "Größe?"}],
    }


def test_no_key_means_no_header_and_a_key_is_never_shown():
    with chat_server(completion("Yes")) as server:
        complete(Endpoint(server.url, "small"), "Hello")
    assert "Authorization" not in server.requests[0][1]
    assert KEY not in repr(Endpoint(server.url, "small", KEY))


@pytest.mark.parametrize(
    ("status", "body", "cause"),
    [
        (401, f'{{"error": "Incorrect key: {KEY}"}}'.encode(), "refused the key"),
        (404, b"", "NOGAM_LLM_MODEL"),
        (400, b"", "context"),
        (429, b"", "rate limit"),
        (503, b"", "HTTP 503"),
        (200, b"<html>", "no chat completion"),
        (200, b'{"choices": [{"message": 3}]}', "no chat completion"),
        (200, b"[" * 100_000, "no chat completion"),
        (200, b" " * (MAX_BYTES + 1), "too large"),
        (200, completion(None, refusal=KEY), "refused"),
        (200, completion("", "content_filter"), "refused"),
        (200, completion('{"tiers": [[', "length"), "cut short"),
        (200, completion(None), "empty"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_a_failure_names_its_cause(status, body, cause):
    with chat_server(body, status) as server:
        assert cause in failure(server.url)


@pytest.mark.parametrize("status", [301, 302, 307, 308])
def test_a_redirect_is_not_followed(status):
    with (
        chat_server(completion("Yes")) as other,
        chat_server(status=status, headers={"Location": other.url}) as server,
    ):
        assert "redirected" in failure(server.url)
    assert other.requests == []


@pytest.mark.parametrize("manner", ["silent", "trickle"])
def test_a_server_that_never_finishes_times_out(manner):
    with chat_server(manner=manner) as server:
        assert "timed out" in failure(server.url, seconds=0.1)


def test_bad_settings_are_refused_before_anything_is_sent(tmp_path):
    with chat_server(completion("Yes")) as server:
        assert "NOGAM_LLM_KEY holds" in failure(server.url, f"{KEY}\nmore")
        with_password = server.url.replace("//", f"//me:{KEY}@")
        for url in (server.url.removeprefix("http://"), with_password, tmp_path.as_uri()):
            assert "NOGAM_LLM_URL cannot be used" in failure(url)
    assert server.requests == []
    assert "could not be reached" in failure(server.url)
