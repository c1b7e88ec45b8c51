"""`/translate_file` gives what `ncode translate` gives."""

import pytest
import requests
from document_samples import zipped

from ncode.server import files
from ncode.server.parameters import File

CAR = "I see the red car."
DOCUMENTS = {
    "notes.txt": f"{CAR}\n\n{CAR}\n",
    "messages.po": f'msgid "{CAR}"\nmsgstr ""\n',
    "page.html": f"<p>{CAR}</p>",
    "vidéo 1.srt": f"1\n00:00:01,000 --> 00:00:02,000\n{CAR}\n",
}


def upload(server, name, content, **more):
    fields = {"source": "en", "target": "fr", **more}
    with requests.Session() as session:
        session.trust_env = False  # no proxy
        return session.post(f"{server.url}/translate_file", fields, files={"file": (name, content)}, timeout=120)


@pytest.mark.parametrize("source", ["en", "auto"])
@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_file_comes_back_translated(server, cli, folders, tmp_path, name, source):
    (tmp_path / name).write_text(DOCUMENTS[name])
    url = upload(server, name, DOCUMENTS[name], source=source).json()["translatedFileUrl"]
    assert url.startswith(f"{server.url}/download_file/")
    answer = server.ask(url.removeprefix(server.url))
    assert answer.content == cli("translate", folders / "en-fr", tmp_path / name).out and "voiture" in answer.content
    assert answer.headers["Content-Disposition"].startswith("attachment;")


def test_a_string_catalogue_needs_no_source_language(server):
    answer = upload(server, "a.xcstrings", f'{{"sourceLanguage": "en", "strings": {{"{CAR}": {{}}}}}}', source="auto")
    assert "voiture" in server.ask(answer.json()["translatedFileUrl"].removeprefix(server.url)).content


@pytest.mark.parametrize("name", ["../../a.txt", "C:\\a\\b.txt", "..", "é" * 300, "a\0b?.txt", "-"])
def test_any_name_will_do(server, name):
    url = upload(server, name, CAR).json()["translatedFileUrl"]
    assert server.ask(url.removeprefix(server.url)).content == "Je vois la voiture rouge.\n"


@pytest.mark.parametrize(
    ("name", "content", "status", "said"),
    [
        ("a.pdf", b"%PDF-1.7\n", 400, "a.pdf: this is"),
        ("a.txt", b"caf\xe9\n", 400, "a.txt, line 1: this is not UTF-8 text; with `ncode translate`, "),
        ("a.po", b'msgid "a"\nmsgstr "b\n', 400, "a.po, line 2"),
        pytest.param("a.docx", zipped({"word/document.xml": "<a>"}), 400, "a.docx (word/document.xml)", id="docx"),
        ("a.txt", 10_000_001, 413, "--max-file-bytes"),
    ],
)
def test_a_bad_file_is_refused_by_its_own_name(server, name, content, status, said):
    answer = upload(server, name, bytes(content))
    assert answer.status_code == status and said in answer.json()["error"] and "ncode-" not in answer.text


def test_the_oldest_translations_make_room_and_all_expire(monkeypatch):
    monkeypatch.setattr(files, "MOST_KEPT_BYTES", 10)
    downloads = files.Downloads()
    first, *others = (downloads.add(File("a", b"12345")) for _ in range(3))
    assert [downloads.get(token).content for token in others] == [b"12345"] * 2
    monkeypatch.setattr(files, "FILE_SECONDS", 0)
    for store, token in [(downloads, first), (late := files.Downloads(), late.add(File("a", b"")))]:
        with pytest.raises(files.HTTPException):
            store.get(token)


def test_a_suggestions_context_chooses_in_a_catalogue(serve, own_model):
    server, entries = serve(own_model, "--corrections"), {"verb": "Enregistrer", "noun": "Fiche"}
    for context, target in entries.items():
        server.ask("/suggest", {"q": "Record", "s": target, "context": context, "source": "en", "target": "fr"})
    template = "".join(f'msgctxt "{context}"\nmsgid "Record\\n"\nmsgstr ""\n\n' for context in entries)
    filled = server.ask(upload(server, "a.po", template).json()["translatedFileUrl"].removeprefix(server.url)).content
    assert filled.index('"Enregistrer\\n"') < filled.index('"noun"') < filled.index('"Fiche\\n"')
