"""What each route answers. Names and shapes are LibreTranslate's; `/explain` and `details` are ours."""

from __future__ import annotations

from urllib.parse import quote

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response

from ncode.errors import UsageError
from ncode.report.explanation import explanation_page
from ncode.server.files import ENDINGS, Downloads, sample_of, translate_file
from ncode.server.languages import name_of
from ncode.server.models import AUTO, Models, detection
from ncode.server.parameters import File, Parameters
from ncode.server.settings import MOST_EXPLAINED, SHORT, ServerSettings
from ncode.server.texts import TextTranslator, line_pairs, lines_of
from ncode.server.workers import Workers

#: Weblate saves its settings only if this request succeeds, whatever languages are served.
_WEBLATES_PROBE = (["test"], "en", "de")


class Routes:
    def __init__(self, models: Models, settings: ServerSettings) -> None:
        self._models, self._settings, self._workers = models, settings, Workers(settings.threads)
        self._downloads = Downloads()

    async def translate(self, given: Parameters) -> Response:
        texts, source, target = given.texts(), given.text("source"), given.text("target")
        is_html, alternatives = given.choice("format", "text", "html") == "html", given.alternatives()
        wants_details = given.choice("details", "false", "true") == "true"
        if (texts, source, target) == _WEBLATES_PROBE and not self._models.candidates(source, target):
            return JSONResponse(
                {"translatedText": [""] if given.is_list else "", "warnings": ["no model translates en → de"]}
            )

        def work() -> Response:
            model = self._models.choose(source, target, sample := " ".join(texts))
            translator = TextTranslator(model.translator(), alternatives, wants_details)
            detected = {"detectedLanguage": detection(model, model.known_share(sample))} if source == AUTO else {}
            rows = [
                {
                    "translatedText": answer.text,
                    **({"alternatives": answer.alternatives} if alternatives else {}),
                    **detected,
                    **(answer.details() if wants_details else {}),
                }
                for answer in (translator.html if is_html else translator.plain)(texts)
            ]
            return JSONResponse({name: [row[name] for row in rows] for name in rows[0]} if given.is_list else rows[0])

        return await self._workers.run(sum(map(len, texts)), work)

    async def translate_file(self, given: Parameters) -> Response:
        file, source, target = given.file(), given.text("source"), given.text("target")

        def work() -> tuple[File, list[str]]:
            return translate_file(file, self._models.choose(source, target, sample_of(file) if source == AUTO else ""))

        translated, warnings = await self._workers.run(SHORT + 1, work)  # a small archive may hold much text
        url = f"{given.origin}/download_file/{quote(self._downloads.add(translated))}"
        return JSONResponse({"translatedFileUrl": url, **({"warnings": warnings} if warnings else {})})

    async def download_file(self, request: Request) -> Response:
        """Never as a page: an uploaded script would run with this server's origin."""
        file = self._downloads.get(request.path_params["token"])
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(file.name)}"}
        return Response(file.content, media_type="application/octet-stream", headers=headers)

    async def detect(self, given: Parameters) -> Response:
        text = " ".join(given.texts())
        return JSONResponse(await self._workers.run(0, lambda: self._models.detect(text)))

    async def explain(self, given: Parameters) -> Response:
        text, source, target = given.short_text("q", SHORT), given.text("source"), given.text("target")
        if not (lines := lines_of(text)):
            raise UsageError("there is nothing to explain; give a sentence")

        def work() -> Response:
            translator = self._models.choose(source, target, text).translator()
            if (count := sum(1 for line in lines for _ in translator.prepare(line).pieces())) > MOST_EXPLAINED:
                raise UsageError(f"q has {count:,} sentences, and the limit here is {MOST_EXPLAINED}; send fewer")
            return HTMLResponse(explanation_page(translator, lines))

        return await self._workers.run(SHORT + 1, work)  # drawing takes far longer than translating

    async def suggest(self, given: Parameters) -> Response:
        if not self._settings.corrections:
            raise HTTPException(403, "the server takes no corrections; start it with --corrections")
        text, source, target = given.short_text("q", SHORT), given.text("source"), given.text("target")
        pairs = line_pairs(text, given.short_text("s", 2 * SHORT))
        context = given.short_text("context", SHORT) if given.text("context", "") else ""
        await self._workers.write(lambda: self._models.choose(source, target, text).learn(pairs, context))
        return JSONResponse({"success": True})

    def frontend_settings(self) -> dict[str, object]:
        settings, first = self._settings, self._models.served[0]
        source, target = ({"code": code, "name": name_of(code)} for code in (first.source, first.target))
        return {
            "apiKeys": bool(settings.keys),
            "keyRequired": bool(settings.keys),
            "charLimit": settings.max_characters,
            "suggestions": settings.corrections,
            "filesTranslation": True,
            "supportedFilesFormat": ENDINGS,
            "frontendTimeout": 150,  # milliseconds to wait after a keystroke
            "language": {"source": source, "target": target},
        }
