"""The page, in Chromium."""

import shutil

import pytest

import ncode

playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
expect = playwright.expect
expect.set_options(timeout=60_000)

CAR, CAR_IN_FRENCH = "I see the red car.", "Je vois la voiture rouge."


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or pytest.skip("Chromium is not installed")
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=[offline, "--no-proxy-server"])


@pytest.fixture
def visit(browser):
    """Opens a server's page. It may ask only that server, and no script of it may fail."""
    page, asked, failures, origins = browser.new_page(), [], [], []
    page.on("request", lambda request: asked.append(request.url))
    page.on("pageerror", lambda error: failures.append(error))

    def open_page(server):
        origins.append(f"{server.url}/")
        page.goto(server.url)
        return page

    yield open_page
    page.close()
    assert not failures and all(url.startswith(tuple(origins)) for url in asked)


def test_typing_shows_the_translation_its_alternatives_and_its_explanation(visit, server, model):
    page = visit(server)
    page.get_by_label("Text").press_sequentially(CAR)
    expect(page.get_by_label("Translation")).to_have_value(CAR_IN_FRENCH)
    others = [other.text for other in model.translate(CAR, nbest=4).alternatives[1:]]
    expect(page.get_by_label("Alternatives").get_by_role("button")).to_have_text(others)
    expect(page.frame_locator("iframe").locator("h1")).to_have_text(CAR_IN_FRENCH)
    expect(page.frame_locator("iframe").get_by_text("Runners-up")).to_be_visible()
    expect(page.get_by_text("Save correction")).to_be_hidden()

    page.get_by_label("Languages").select_option(label="French → English (United Kingdom)")
    page.get_by_label("Text").fill(CAR_IN_FRENCH)
    expect(page.get_by_label("Translation")).to_have_value(CAR)
    page.get_by_label("Text").fill("")
    expect(page.get_by_label("Translation")).to_have_value("")
    expect(page.locator("iframe")).to_be_hidden()


def test_a_doubtful_translation_says_so_and_can_be_corrected(visit, serve, own_model, model):
    page, text, better = visit(serve(own_model, "--corrections")), "I see the red xyzzy.", "Je vois le truc rouge."
    page.get_by_label("Text").fill(text)
    expect(page.locator("#warnings")).to_have_text("unknown word: xyzzy")
    assert page.locator("meter").evaluate("e => e.value") == pytest.approx(model.translate(text).confidence, abs=0.001)
    expect(page.get_by_text("Save correction")).to_be_disabled()
    page.get_by_label("Translation").fill(better)
    page.get_by_text("Save correction").click()
    expect(page.locator("#status")).to_contain_text("has learnt")
    expect(page.locator("#confidence")).to_contain_text("from a correction")
    expect(page.frame_locator("iframe").locator("h1")).to_have_text(better)
    assert ncode.load(own_model).corrections == [(text, better)]


def test_text_stays_text(visit, server, model):
    page, text = visit(server), 'I see the red car <img src="x" onerror="fail()"> </textarea><script>fail()</script>'
    page.get_by_label("Text").fill(text)
    expect(page.get_by_label("Translation")).to_have_value(model.translate(text).text)
    expect(page.get_by_label("Alternatives")).to_contain_text('<img src="x"')
    expect(page.frame_locator("iframe").locator("body")).to_contain_text('<img src="x"')
    assert [frame.locator("img").count() for frame in page.frames] == [0, 0]


def test_a_late_answer_does_not_replace_a_newer_one(visit, server):
    page, held = visit(server), []
    page.route("**/translate", lambda route: held.append(route), times=1)
    with page.expect_request("**/translate"):
        page.get_by_label("Text").fill("the house")
    while not held:
        page.wait_for_timeout(10)
    page.get_by_label("Text").fill(CAR)
    expect(page.get_by_label("Translation")).to_have_value(CAR_IN_FRENCH)
    with page.expect_request_finished(lambda request: "the house" in request.post_data):
        held[0].continue_()
    page.evaluate("fetch('health')")
    assert page.get_by_label("Translation").input_value() == CAR_IN_FRENCH


def test_it_asks_for_a_key_and_says_when_the_server_is_gone(visit, serve, folders, tmp_path):
    (tmp_path / "keys").write_text("sesame\n")
    page = visit(server := serve(folders / "en-fr", "--api-key-file", tmp_path / "keys"))
    page.get_by_label("Text").fill(CAR)
    expect(page.locator("#status")).to_contain_text("needs a key")
    page.get_by_label("API key").fill("sesame")
    expect(page.get_by_label("Translation")).to_have_value(CAR_IN_FRENCH)
    server.stop()
    page.get_by_label("Text").fill("the house")
    expect(page.locator("#status")).to_contain_text("does not answer")


def test_a_page_from_elsewhere_is_refused_unless_its_origin_is_allowed(browser, serve, server, folders):
    friendly, page = serve(folders / "en-fr", "--allow-origin", server.url), browser.new_page()
    post = """([url, q]) => fetch(`${url}/translate`, {
        method: "POST", body: new URLSearchParams({q, source: "en", target: "fr"})
    }).then((response) => response.json(), () => "unreadable")"""
    page.goto(f"{server.url}/health")
    assert page.evaluate(post, [friendly.url, CAR]) == {"translatedText": CAR_IN_FRENCH}
    page.goto(f"{friendly.url}/health")
    assert page.evaluate(post, [server.url, CAR]) == "unreadable"
