from functools import partial

import pytest
from tiny_networks import make_network


@pytest.fixture(scope="session")
def tiny_network(made_once, example):
    """`tiny_network(family)` is its folder."""
    for module in ("onnx", "onnxruntime", "sentencepiece", "transformers"):
        pytest.importorskip(module, reason="the extra `pretrained` is not installed")
    return lambda family: made_once(f"network-{family}", partial(make_network, family, example))
