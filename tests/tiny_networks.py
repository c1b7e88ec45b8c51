"""Tiny networks of each supported family, of their real classes and with random weights, saved as the hub has them."""

import io
import json


def sentencepiece(texts, path, **special):
    from sentencepiece import SentencePieceProcessor, SentencePieceTrainer

    lines = [line for text in texts for line in text.read_text("utf-8").splitlines()]
    lines += ['0 1 2 3 4 5 6 7 8 9 ( ) [ ] " translate English to French:'] * 3
    options = {
        "vocab_size": 200,
        "normalization_rule_name": "identity",
        "hard_vocab_limit": False,
        "character_coverage": 1.0,
        "minloglevel": 2,
        **special,
    }
    SentencePieceTrainer.train(sentence_iterator=iter(lines), model_writer=(model := io.BytesIO()), **options)
    path.write_bytes(model.getvalue())
    processor = SentencePieceProcessor(model_proto=model.getvalue())
    return [(processor.id_to_piece(i), processor.get_score(i)) for i in range(processor.get_piece_size())]


def write_vocabulary(folder, pieces):
    (folder / "vocab.json").write_text(json.dumps({piece: i for i, piece in enumerate(dict.fromkeys(pieces))}))
    return str(folder / "vocab.json")


def make_network(family, example, folder):
    import torch
    import transformers as hf

    texts = example / "train.en", example / "train.fr"
    sizes = {"d_model": 32, "init_std": 0.2, "max_position_embeddings": 128, "scale_embedding": True}
    for side in ("encoder", "decoder"):
        sizes |= {f"{side}_layers": 2, f"{side}_attention_heads": 2, f"{side}_ffn_dim": 48}
    if family == "marian":
        models = folder / "source.spm", folder / "target.spm"
        pieces = [
            piece for text, model in zip(texts, models, strict=True) for piece, _ in sentencepiece([text], model)[3:]
        ]
        tokenizer = hf.MarianTokenizer(*map(str, models), write_vocabulary(folder, ["</s>", "<unk>", *pieces, "<pad>"]))
        special = dict.fromkeys(("pad_token_id", "decoder_start_token_id"), len(tokenizer) - 1) | {"eos_token_id": 0}
        config = hf.MarianConfig(vocab_size=len(tokenizer), activation_function="swish", **special, **sizes)
    elif family == "t5":
        pieces = sentencepiece(texts, folder / "spiece.model", pad_id=0, eos_id=1, unk_id=2, bos_id=-1)
        tokenizer = hf.T5Tokenizer(vocab=pieces, extra_ids=0)
        shape = {"d_model": 32, "d_kv": 8, "d_ff": 48, "num_layers": 2, "num_heads": 2, "decoder_start_token_id": 0}
        config = hf.T5Config(vocab_size=len(tokenizer), feed_forward_proj="gated-gelu", **shape)
    else:
        model = folder / "sentencepiece.bpe.model"
        pieces = ["<s>", "<pad>", "</s>", "<unk>", *(piece for piece, _ in sentencepiece(texts, model)[3:])]
        if family == "m2m_100":
            tokenizer = hf.M2M100Tokenizer(write_vocabulary(folder, pieces), str(model))
        else:
            tokenizer = hf.NllbTokenizer(vocab={piece: i for i, piece in enumerate(pieces)}, merges=[])
        config = hf.M2M100Config(vocab_size=len(pieces) + 210, **sizes)
    torch.manual_seed(0)
    network = hf.AutoModelForSeq2SeqLM.from_config(config)
    with torch.no_grad():  # biases start as zeros, which would hide one that is left out
        for name, weights in [*network.named_parameters(), *network.named_buffers()]:
            if name.endswith(("bias", "norm.weight")):
                weights += 0.2 * torch.randn_like(weights)
    network.save_pretrained(folder)
    tokenizer.save_pretrained(folder)
