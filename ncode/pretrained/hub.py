"""Finds a pretrained model on the hub or in a folder, and refuses one that cannot be used. No code of its is run."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ncode.errors import InputError, UsageError
from ncode.formats.languages import english_name, language_of, matching
from ncode.pretrained.subwords import Frame, Subwords

#: For each `model_type`, the files of its source's and its target's SentencePiece model.
FAMILIES = {
    "marian": ("source.spm", "target.spm"),
    "t5": ("spiece.model", "spiece.model"),
    "m2m_100": ("sentencepiece.bpe.model", "sentencepiece.bpe.model"),  # NLLB too
}
_WEIGHTS = ("model*.safetensors", "pytorch_model*.bin")  # PyTorch reads the second with `weights_only`
_CHOOSE = "choose a Marian (OPUS-MT), T5, M2M-100 or NLLB model"
_LANGUAGE_TOKEN = re.compile(r">>(\w+)<<|<2(\w+)>|__([a-z]{2,3})__|([a-z]{3}_[A-Z][a-z]{3})")


@dataclass(frozen=True)
class Pretrained:
    folder: Path
    subwords: Subwords

    def files(self) -> list[Path]:
        """What the network depends on."""
        return [self.folder / "config.json", *_weights(self.folder)]

    def load(self) -> Any:
        import torch
        from transformers import AutoModelForSeq2SeqLM

        options = {"trust_remote_code": False, "dtype": torch.float32, "attn_implementation": "eager"}
        try:
            return AutoModelForSeq2SeqLM.from_pretrained(self.folder, **options)
        except Exception as error:  # each file format has errors of its own
            raise _unreadable(self.folder, "weights", error) from None


@cache
def find(name: str, source_language: str, target_language: str) -> Pretrained:
    """Without a name, it is the OPUS-MT model of the two languages."""
    if not name:
        _need_languages(source_language, target_language)
        name = f"Helsinki-NLP/opus-mt-{language_of(source_language)}-{language_of(target_language)}"
    folder = Path(name) if Path(name).is_dir() else _download(name, "config.json")
    config = _config(name, folder)
    if not Path(name).is_dir():
        for weights in _WEIGHTS:
            if _weights(_download(name, "*.json", "*.model", "*.spm", weights)):
                break
    spm_files = [folder / file for file in FAMILIES[config["model_type"]]]
    if missing := [file.name for file in spm_files if not file.is_file()] or [_WEIGHTS[0]] * (not _weights(folder)):
        raise InputError(name, None, f"the model has no {missing[0]}", "give a folder with its weights and tokenizer")
    try:
        from transformers import AutoTokenizer, logging

        logging.set_verbosity_error()
        logging.disable_progress_bar()
        tokenizer = AutoTokenizer.from_pretrained(folder, trust_remote_code=False)
        numbers = tokenizer.get_vocab() | getattr(tokenizer, "lang_token_to_id", {})
        pieces = [""] * config["vocab_size"]  # a special token spells nothing
        for piece, number in numbers.items():
            if not _LANGUAGE_TOKEN.fullmatch(piece) and number < len(pieces):
                pieces[number] = piece
        for number in tokenizer.all_special_ids:
            pieces[number : number + 1] = [""] * (number < len(pieces))
        models = {"source": spm_files[0].read_bytes(), "target": spm_files[1].read_bytes()}
        bare = Subwords(
            models, pieces, len(pieces), Frame((), (config["decoder_start_token_id"],), config["eos_token_id"])
        )
    except Exception as error:
        raise _unreadable(name, "tokenizer", error) from None
    frame = _frame(name, config["model_type"], bare, numbers, source_language, target_language)
    return Pretrained(folder, Subwords(models, pieces, len(pieces), frame))


def _download(name: str, *patterns: str) -> Path:
    from huggingface_hub import snapshot_download
    from huggingface_hub.utils import disable_progress_bars

    disable_progress_bars()  # they would tear ours
    try:
        return Path(snapshot_download(name, allow_patterns=list(patterns)))
    except Exception as error:  # the hub's own errors, and those of its HTTP client
        cause = f"this is no folder, and the model hub does not give it ({_first_line(error)})"
        raise InputError(
            name, None, cause, "check the name and the connection, or give --pretrained a folder"
        ) from None


def _config(name: str, folder: Path) -> Mapping[str, Any]:
    try:
        config: dict[str, Any] = json.loads((folder / "config.json").read_bytes())
        kind = str(config["model_type"])
    except (OSError, ValueError, LookupError, TypeError):
        raise InputError(name, None, "there is no config.json that names a model_type", _CHOOSE) from None
    if kind not in FAMILIES:
        raise InputError(name, None, f"models of the type {kind!r} are not supported", _CHOOSE)
    if not config.get("share_encoder_decoder_embeddings", True):
        raise InputError(name, None, "its source and target have separate vocabularies", "choose a model with one")
    from ncode.pretrained.export import ACTIVATIONS

    if (activation := config.get("activation_function", config.get("dense_act_fn", "relu"))) not in ACTIVATIONS:
        raise InputError(name, None, f"the activation {activation!r} is not supported", _CHOOSE)
    return config


def _weights(folder: Path) -> list[Path]:
    return next(filter(None, (sorted(folder.glob(pattern)) for pattern in _WEIGHTS)), [])


def _frame(name: str, kind: str, subwords: Subwords, numbers: Mapping[str, int], source: str, target: str) -> Frame:
    """A multilingual model is told the languages by its own tokens, and T5 by a sentence."""
    found = ((_LANGUAGE_TOKEN.fullmatch(piece), number) for piece, number in sorted(numbers.items()))
    tokens = {match[match.lastindex or 0]: number for match, number in found if match}
    frame = subwords.frame
    if kind == "marian" and not tokens:
        return frame
    _need_languages(source, target)

    def token(language: str) -> int:
        if not (places := matching(language, list(tokens))):
            raise InputError(name, None, f"the model does not know the language {language!r}", "choose another model")
        return list(tokens.values())[places[0]]

    if kind == "m2m_100":
        return frame._replace(prefix=(token(source),), start=(*frame.start, token(target)))
    if tokens:
        return frame._replace(prefix=(token(target),))
    return frame._replace(prefix=subwords.source[f" translate {english_name(source)} to {english_name(target)}:"] or ())


def _need_languages(source: str, target: str) -> None:
    if not source or not target:
        raise UsageError("the pretrained model must be told the languages; give --source-lang and --target-lang")


def _unreadable(name: object, what: str, error: Exception) -> InputError:
    return InputError(name, None, f"the model's {what} cannot be read ({_first_line(error)})", "download it again")


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0].rstrip(".")[:200] or type(error).__name__
