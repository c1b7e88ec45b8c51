"""What each route answers. Names and shapes are LibreTranslate's; `/explain` and `details` are ours."""

from __future__ import annotations

from starlette.exceptions import HTTPException
from starlette.responses import HTMLResponse, JSONResponse, Response

from ncode.errors import UsageError
from ncode.report.explanation import explanation_page
from ncode.server.models import AUTO, Models, detection, name_of
from ncode.server.parameters import Parameters
from ncode.server.settings import SHORT, ServerSettings
from ncode.server.texts import TextTranslator, line_pairs, lines_of
from ncode.server.workers import Checkpoint, Workers


class Routes:
    def __init__(self, models: Models, settings: ServerSettings) -> None:
        self._models, self._settings, self._workers = models, settings, Workers(settings.threads)

    async def translate(self, given: Parameters) -> Response:
        texts, source, target = given.texts(), given.text("source"), given.text("target")
        is_html, alternatives = given.choice("format", "text", "html") == "html", given.alternatives()
        wants_details = given.choice("details", "false", "true") == "true"

        def work(checkpoint: Checkpoint) -> Response:
            model = self._models.choose(source, target, sample := " ".join(texts))
            translator = TextTranslator(model.translator(), checkpoint, alternatives, wants_details)
            detected = {"detectedLanguage": detection(model, model.known_share(sample))} if source == AUTO else {}
            rows = [
                {
                    "translatedText": answer.text,
                    **({"alternatives": answer.alternatives} if alternatives else {}),
                    **detected,
                    **(answer.details() if wants_details else {}),
                }
                for answer in map(translator.html if is_html else translator.plain, texts)
            ]
            return JSONResponse({name: [row[name] for row in rows] for name in rows[0]} if given.is_list else rows[0])

        return await self._workers.run(sum(map(len, texts)), work)

    async def detect(self, given: Parameters) -> Response:
        text = " ".join(given.texts())
        return JSONResponse(await self._workers.run(0, lambda _: self._models.detect(text)))

    async def explain(self, given: Parameters) -> Response:
        text, source, target = given.short_text("q", SHORT), given.text("source"), given.text("target")
        if not (lines := lines_of(text)):
            raise UsageError("there is nothing to explain; give a sentence")

        def work(_: Checkpoint) -> Response:
            return HTMLResponse(explanation_page(self._models.choose(source, target, text).translator(), lines))

        return await self._workers.run(SHORT + 1, work)  # drawing takes far longer than translating

    async def suggest(self, given: Parameters) -> Response:
        if not self._settings.corrections:
            raise HTTPException(403, "the server takes no corrections; start it with --corrections")
        text, source, target = given.short_text("q", SHORT), given.text("source"), given.text("target")
        pairs = line_pairs(text, given.short_text("s", 2 * SHORT))
        await self._workers.write(lambda: self._models.choose(source, target, text).learn(pairs))
        return JSONResponse({"success": True})

    def frontend_settings(self) -> dict[str, object]:
        settings, first = self._settings, self._models.served[0]
        source, target = ({"code": code, "name": name_of(code)} for code in (first.source, first.target))
        return {
            "apiKeys": bool(settings.keys),
            "keyRequired": bool(settings.keys),
            "charLimit": settings.max_characters,
            "suggestions": settings.corrections,
            "filesTranslation": False,
            "supportedFilesFormat": [],
            "frontendTimeout": 150,  # milliseconds to wait after a keystroke
            "language": {"source": source, "target": target},
        }
