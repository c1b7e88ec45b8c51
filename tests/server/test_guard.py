"""Who is let in. The names here only ever stand in headers; every request goes to the test's own server."""

import pytest

CAR = {"q": "I see the red car.", "source": "en", "target": "fr", "s": "Je vois la voiture rouge."}


@pytest.mark.parametrize("host", ["localhost:5000", "LOCALHOST.", "127.0.0.1", "[::1]:80", "192.0.2.7:5000"])
def test_it_answers_to_localhost_and_to_addresses(server, host):
    assert server.ask("/health", headers={"Host": host}).content == {"status": "ok"}


@pytest.mark.parametrize("host", ["site.example", "localhost.site.example", "127.0.0.1.site.example:80", "", "a@[::1]"])
@pytest.mark.parametrize("route", ["/", "/languages", "/translate"])
def test_a_name_that_a_page_could_own_is_refused(server, host, route):
    answer = server.ask(route, CAR if route == "/translate" else None, {"Host": host, "Origin": f"http://{host}"})
    assert (answer.status, list(answer.content)) == (403, ["error"])


@pytest.mark.parametrize("origin", ["https://site.example", "null", "http://127.0.0.1:1", "http://127.0.0.1", ""])
@pytest.mark.parametrize("method", ["POST", "OPTIONS"])
def test_other_pages_are_refused(server, origin, method):
    answer = server.ask("/translate", CAR, {"Origin": origin, "Access-Control-Request-Method": "POST"}, method)
    assert answer.status == 403 and "--allow-origin" in answer.content["error"]
    assert "Access-Control-Allow-Origin" not in answer.headers


def test_its_own_page_and_add_ons_are_let_in(server):
    for origin in (server.url, "moz-extension://0a1b-2c3d", "chrome-extension://abcdef"):
        assert server.ask("/translate", CAR, {"Origin": origin}).status == 200
    assert server.ask("/").headers["X-Frame-Options"] == "DENY"


def test_the_operator_can_let_in_more(serve, folders):
    server = serve(folders / "en-fr", "--allow-host", "MT.example", "--allow-origin", "https://App.example:443/")
    page = {"Host": "mt.example:8000", "Origin": "https://app.example"}
    asking = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "content-type,authorization"}
    answers = [server.ask("/translate", None, page | asking, "OPTIONS")]
    answers += [server.ask("/translate", body, page) for body in (CAR, {})]
    assert [answer.status for answer in answers] == [200, 200, 400]
    assert {answer.headers["Access-Control-Allow-Origin"] for answer in answers} == {"https://app.example"}
    assert server.ask("/translate", CAR, page | {"Origin": "http://app.example"}).status == 403


def test_keys_protect_all_that_reads_or_changes_a_model(serve, own_model, tmp_path):
    (tmp_path / "keys").write_text("# the team\nfirst\n\n  sécond \r\n", "utf-8")
    server = serve(own_model, "--corrections", "--api-key-file", tmp_path / "keys")
    for route in ("/translate", "/detect", "/explain", "/suggest"):
        keys = (None, "", "firs", "# the team", "first", "sécond")
        assert [server.ask(route, {**CAR, "api_key": key}).status for key in keys] == [400, 400, 403, 403, 200, 200]
    assert server.ask("/translate", CAR, {"Authorization": "Bearer first"}).status == 200
    assert [server.ask(route).status for route in ("/", "/health", "/languages")] == [200] * 3
    client = pytest.importorskip("libretranslatepy").LibreTranslateAPI(server.url, "first")
    assert client.translate(CAR["q"], "en", "fr") == "Je vois la voiture rouge."
    assert "first" not in server.stop()


def test_beyond_loopback_corrections_need_a_key(cli, folders, monkeypatch):
    monkeypatch.setattr("ncode.server.listening.is_loopback", lambda listener: False)
    result = cli("serve", folders / "en-fr", "--port", 0, "--corrections")
    assert result.status == 2 and "--api-key-file" in result.err
