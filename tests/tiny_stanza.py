"""A folder of Stanza models, trained for a few steps on the demo corpus: small and poor, but the real thing."""

import json
from pathlib import Path

from ncode.formats.conllu import read_sentences

DEMO = Path(__file__).parents[1] / "examples" / "corpus"


def train_models(folder):
    import torch

    torch.set_num_threads(1)
    sentences = list(read_sentences(DEMO / "dev.en.conllu"))
    _train_tokenizer(folder, sentences)
    _train_tagger_and_parser(folder)
    _build_constituency(folder, sentences)
    package = dict.fromkeys(["tokenize", "pos", "depparse", "constituency"], "tiny")
    models = {step: {"tiny": {}} for step in package}
    models["constituency"]["tiny"]["dependencies"] = [{"model": "pretrain", "package": "tiny"}]
    resources = {"en": {"lang_name": "English", "packages": {"default": package | {"lemma": "identity"}}, **models}}
    (folder / "resources.json").write_text(json.dumps(resources))
    return folder


def _flags(folder, step, fixed, **paths):
    (folder / "en" / step).mkdir(parents=True)
    fixed += " save_name=tiny.pt shorthand=en_tiny lang=en device=cpu"
    paths["save_dir"] = folder / "en" / step
    return [f"--{flag}" for flag in fixed.split()] + [f"--{name}={path}" for name, path in paths.items()]


def _train_tokenizer(folder, sentences):
    from stanza.models import tokenizer

    text, labels, contractions = folder / "text", folder / "labels", folder / "mwt.json"
    text.write_text("\n\n".join(sentence.text for sentence in sentences))
    labels.write_text("\n\n".join(map(_word_ends, sentences)))
    contractions.write_text("[]")
    data = {"txt_file": text, "label_file": labels, "dev_txt_file": text, "dev_label_file": labels}
    sizes = "hidden_dim=16 emb_dim=8 max_seqlen=100 batch_size=8"
    course = "dropout=0 unit_dropout=0 feat_dropout=0 steps=60 eval_steps=60 lr0=0.03"
    tokenizer.main(_flags(folder, "tokenize", f"{sizes} {course}", mwt_json_file=contractions, **data))


def _word_ends(sentence):
    """A digit for each character: 1 ends a word and 2 the sentence."""
    labels = ""
    for word in sentence.words:
        labels = labels.ljust(sentence.text.index(word, len(labels)) + len(word) - 1, "0") + "1"
    return labels[:-1] + "2"


def _train_tagger_and_parser(folder):
    from stanza.models import parser, tagger

    data = {"train_file": DEMO / "dev.en.conllu", "eval_file": DEMO / "test.en.conllu"}
    sizes = "hidden_dim=16 deep_biaff_hidden_dim=16 word_emb_dim=16 tag_emb_dim=8 num_layers=1 no_char no_pretrain"
    course = "word_cutoff=1 augment_nopunct=0 dropout=0 word_dropout=0 lr=0.03"
    tagging = "composite_deep_biaff_hidden_dim=4 max_steps=30 eval_interval=30"
    tagger.main(_flags(folder, "pos", f"{sizes} {course} {tagging}", **data))
    parser.main(_flags(folder, "depparse", f"{sizes} {course} no_checkpoint max_steps=4 eval_interval=4", **data))


def _build_constituency(folder, sentences):
    import torch
    from stanza.models import constituency_parser
    from stanza.models.common.foundation_cache import FoundationCache
    from stanza.models.common.pretrain import Pretrain, PretrainedWordVocab
    from stanza.models.constituency.parser_training import build_trainer
    from stanza.models.constituency.tree_reader import read_trees

    pretrain = folder / "en" / "pretrain" / "tiny.pt"
    vocabulary = PretrainedWordVocab(["the", "a"])
    Pretrain(vocab=vocabulary, emb=torch.ones(len(vocabulary), 2)).save(str(pretrain))
    leaves = [[f"({tag} {word})" for tag, word in zip(s.tags, s.words, strict=True)] for s in sentences[:8]]
    trees = read_trees("".join(f"(ROOT (S (NP {first}) (VP {' '.join(rest)})))\n" for first, *rest in leaves))
    sizes = "hidden_size=8 delta_embedding_dim=4 pattn_num_layers=0 num_lstm_layers=1 retag_method=upos no_multistage"
    flags = _flags(folder, "constituency", sizes, wordvec_pretrain_file=pretrain)
    # Stanza's training loop scores with Java, so this model keeps its first weights.
    trainer, *_ = build_trainer(constituency_parser.parse_args(flags), trees, trees, [], FoundationCache(), None)
    trainer.save(str(folder / "en" / "constituency" / "tiny.pt"), save_optimizer=False)
