"""A fine-tuned network as two ONNX graphs with 8-bit weights: the encoder, and one step of the decoder.

All states are rows of one matrix, so no product is spent on padding. `runtime.py` says what the inputs are.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper

from ncode.pretrained.subwords import LONGEST

if TYPE_CHECKING:
    from ncode.pretrained.finetuning import Learner

ACTIVATIONS = {"relu": "Relu", "gelu": "Gelu", "gelu_new": "FastGelu", "swish": "QuickGelu", "silu": "QuickGelu"}
_OF_ONNX_RUNTIME = {"MatMulIntegerToFloat", "Gelu", "FastGelu", "QuickGelu"}
_INDICES = {"places", "rows", "parents"}


def export(learner: Learner) -> dict[str, NDArray[Any]]:
    import torch

    with torch.no_grad():
        embeddings, scales = _quantised(_array(torch.cat([learner.inputs, learner.added_inputs])))
        encoder, decoder = _Stack(learner.encoder), _Stack(learner.decoder)
        outputs = _array(torch.cat([learner.outputs, learner.added_outputs])) * learner.output_scale
        return {
            "shape": np.array([embeddings.shape[1], decoder.heads, decoder.head_width], np.int32),
            "embeddings": embeddings.ravel(),
            "embedding_scales": scales * np.float32(learner.input_scale),
            "encoder": _encoder(encoder, decoder),
            "decoder": _decoder(decoder, outputs, _array(learner.bias)),
            "encoder_positions": encoder.positions().ravel(),
            "decoder_positions": decoder.positions().ravel(),
            "encoder_distances": encoder.distances().ravel(),
            "decoder_distances": decoder.distances().ravel(),
        }


class _Stack:
    """An encoder or a decoder of `transformers`, under the same names for each family."""

    def __init__(self, stack: Any) -> None:
        self.stack, config = stack, stack.config
        self.is_t5, self.norm_first = config.model_type == "t5", config.model_type != "marian"
        self.activation = config.dense_act_fn if self.is_t5 else config.activation_function
        self.final_norm = stack.final_layer_norm if self.is_t5 else getattr(stack, "layer_norm", None)
        self.layers = [_t5_layer(each) for each in stack.block] if self.is_t5 else list(map(_bart_layer, stack.layers))
        self.heads = config.num_heads if self.is_t5 else stack.layers[0].self_attn.num_heads
        self.head_width = self.layers[0]["self_q"].out_features // self.heads
        self.query_scale = 1.0 if self.is_t5 else self.head_width**-0.5

    def positions(self) -> NDArray[np.float32]:
        """What is added to the embedding at each position."""
        if self.is_t5:
            return np.zeros((LONGEST, self.stack.config.d_model), np.float32)
        table = self.stack.embed_positions
        return _array(table.weight if hasattr(table, "weight") else table.weights[table.offset :])[:LONGEST]

    def distances(self) -> NDArray[np.float32]:
        """What each head adds to its attention, for a key from `LONGEST - 1` before the query to as many after it."""
        if not self.is_t5:
            return np.zeros((self.heads, 2 * LONGEST - 1), np.float32)
        bias = _array(self.stack.block[0].layer[0].SelfAttention.compute_bias(LONGEST, LONGEST)[0])
        return np.concatenate([bias[:, :0:-1, 0], bias[:, 0]], axis=1)


def _t5_layer(block: Any) -> dict[str, Any]:
    *attentions, last = block.layer
    dense = last.DenseReluDense
    layer = {"feed_norm": last.layer_norm, "down": dense.wo}
    layer |= {"up": dense.wi} if hasattr(dense, "wi") else {"up": dense.wi_0, "gate": dense.wi_1}
    for kind, name, each in zip(("self", "cross"), ("SelfAttention", "EncDecAttention"), attentions, strict=False):
        layer |= {f"{kind}_{part}": getattr(getattr(each, name), part) for part in "qkvo"}
        layer[f"{kind}_norm"] = each.layer_norm
    return layer


def _bart_layer(block: Any) -> dict[str, Any]:
    layer = {"feed_norm": block.final_layer_norm, "up": block.fc1, "down": block.fc2}
    for kind, name in (("self", "self_attn"), ("cross", "encoder_attn")):
        if attention := getattr(block, name, None):
            layer |= {f"{kind}_{part[0]}": getattr(attention, f"{part}_proj") for part in ("q", "k", "v", "out")}
            layer[f"{kind}_norm"] = getattr(block, f"{name}_layer_norm")
    return layer


class _Graph:
    def __init__(self, stack: _Stack) -> None:
        self.stack = stack
        self._nodes: list[Any] = []
        self._constants: list[Any] = []
        self._inputs: dict[str, None] = {}
        self._quantised: dict[str, tuple[str, str]] = {}

    def input(self, name: str) -> str:
        self._inputs[name] = None
        return name

    def op(self, kind: str, *inputs: Any, **attributes: Any) -> str:
        """An input that is no name is a constant."""
        names = []
        for each in inputs:
            if not isinstance(each, str):
                self._constants.append(numpy_helper.from_array(np.asarray(each), f"c{len(self._constants)}"))
            names.append(each if isinstance(each, str) else self._constants[-1].name)
        output, domain = f"n{len(self._nodes)}", "com.microsoft" * (kind in _OF_ONNX_RUNTIME)
        self._nodes.append(helper.make_node(kind, names, [output], domain=domain, **attributes))
        return output

    def product(self, states: str, weights: NDArray[np.float32], bias: NDArray[np.float32] | None) -> str:
        """Each row is rounded on a scale of its own, so a translation does not depend on the rest of its batch."""
        if states not in self._quantised:
            largest = self.op("Max", self.op("ReduceMax", self.op("Abs", states), [1]), np.float32(1e-9))
            steps = self.op("Mul", largest, np.float32(1 / 127))
            rounded = self.op("QuantizeLinear", self.op("Div", states, steps), np.float32(1), np.uint8(128))
            self._quantised[states] = rounded, steps
        (rounded, steps), (matrix, scales) = self._quantised[states], _quantised(weights)
        result = self.op("MatMulIntegerToFloat", rounded, matrix.T, steps, scales, np.uint8(128))
        return self.op("Add", result, bias) if bias is not None and bias.any() else result

    def linear(self, states: str, layer: Any, scale: float = 1.0) -> str:
        return self.product(
            states, _array(layer.weight) * scale, None if layer.bias is None else _array(layer.bias) * scale
        )

    def norm(self, states: str, layer: Any) -> str:
        if self.stack.is_t5:
            return self.op("SimplifiedLayerNormalization", states, _array(layer.weight), epsilon=layer.variance_epsilon)
        return self.op("LayerNormalization", states, _array(layer.weight), _array(layer.bias), epsilon=layer.eps)

    def enter(self, states: str, norm: Any) -> str:
        return self.norm(states, norm) if self.stack.norm_first else states

    def leave(self, states: str, change: str, norm: Any) -> str:
        states = self.op("Add", states, change)
        return states if self.stack.norm_first else self.norm(states, norm)

    def feed_forward(self, states: str, layer: Mapping[str, Any]) -> str:
        given, activation = self.enter(states, layer["feed_norm"]), ACTIVATIONS[self.stack.activation]
        hidden = self.op(
            activation, self.linear(given, layer["up"]), **({"alpha": 1.0} if activation == "QuickGelu" else {})
        )
        if "gate" in layer:
            hidden = self.op("Mul", hidden, self.linear(given, layer["gate"]))
        return self.leave(states, self.linear(hidden, layer["down"]), layer["feed_norm"])

    def by_sentence(self, states: str, stack: _Stack, is_key: bool = False) -> str:
        """Rows as [sentence, head, place, width], or for keys with the last two swapped."""
        padded = self.op("Reshape", self.op("Gather", states, self.input("places")), [0, 0, stack.heads, -1])
        return self.op("Transpose", padded, perm=[0, 2, 3, 1] if is_key else [0, 2, 1, 3])

    def as_rows(self, padded: str) -> str:
        width = self.stack.heads * self.stack.head_width
        flat = self.op("Reshape", self.op("Transpose", padded, perm=[0, 2, 1, 3]), [-1, width])
        return self.op("Gather", flat, self.input("rows"))

    def attention(self, queries: str, keys: str, bias: str) -> str:
        return self.op("Softmax", self.op("Add", self.op("MatMul", queries, keys), self.input(bias)), axis=-1)

    def finished(self, outputs: Mapping[str, str]) -> NDArray[np.uint8]:
        renamed = {old: new for new, old in outputs.items()}
        for node in self._nodes:
            for names in (node.input, node.output):
                names[:] = [renamed.get(name, name) for name in names]
        kinds = {
            name: TensorProto.INT64 if name in _INDICES else TensorProto.FLOAT for name in (*self._inputs, *outputs)
        }
        ends = [
            [helper.make_tensor_value_info(name, kinds[name], None) for name in end] for end in (self._inputs, outputs)
        ]
        graph = helper.make_graph(self._nodes, "network", ends[0], ends[1], self._constants)
        opsets = [helper.make_opsetid("", 18), helper.make_opsetid("com.microsoft", 1)]
        return np.frombuffer(helper.make_model(graph, opset_imports=opsets, ir_version=9).SerializeToString(), np.uint8)


def _encoder(stack: _Stack, decoder: _Stack) -> NDArray[np.uint8]:
    graph = _Graph(stack)
    states = graph.input("states")
    for layer in stack.layers:
        given = graph.enter(states, layer["self_norm"])
        queries = graph.by_sentence(graph.linear(given, layer["self_q"], stack.query_scale), stack)
        keys, values = (graph.by_sentence(graph.linear(given, layer[f"self_{x}"]), stack, x == "k") for x in "kv")
        mixed = graph.as_rows(graph.op("MatMul", graph.attention(queries, keys, "bias"), values))
        states = graph.feed_forward(
            graph.leave(states, graph.linear(mixed, layer["self_o"]), layer["self_norm"]), layer
        )
    states = graph.norm(states, stack.final_norm) if stack.final_norm else states
    return graph.finished(
        {
            f"source_{x}{number}": graph.by_sentence(graph.linear(states, layer[f"cross_{x}"]), decoder, x == "k")
            for number, layer in enumerate(decoder.layers)
            for x in "kv"
        }
    )


def _decoder(stack: _Stack, outputs: NDArray[np.float32], bias: NDArray[np.float32]) -> NDArray[np.uint8]:
    graph, caches, attentions = _Graph(stack), {}, []
    states, op = graph.input("states"), graph.op
    for number, layer in enumerate(stack.layers):
        given, split = graph.enter(states, layer["self_norm"]), [0, stack.heads, 1, -1]
        queries = op("Reshape", graph.linear(given, layer["self_q"], stack.query_scale), split)
        for x in "kv":
            past = op("Gather", graph.input(f"past_{x}{number}"), graph.input("parents"))
            new = op("Reshape", graph.linear(given, layer[f"self_{x}"]), split)
            caches[f"present_{x}{number}"] = op("Concat", past, new, axis=2)
        keys, values = op("Transpose", caches[f"present_k{number}"], perm=[0, 1, 3, 2]), caches[f"present_v{number}"]
        mixed = op("Reshape", op("MatMul", graph.attention(queries, keys, "bias"), values), [0, -1])
        states = graph.leave(states, graph.linear(mixed, layer["self_o"]), layer["self_norm"])

        given = graph.enter(states, layer["cross_norm"])
        queries = graph.by_sentence(graph.linear(given, layer["cross_q"], stack.query_scale), stack)
        attentions.append(graph.attention(queries, graph.input(f"source_k{number}"), "source_bias"))
        mixed = graph.as_rows(op("MatMul", attentions[-1], graph.input(f"source_v{number}")))
        states = graph.feed_forward(
            graph.leave(states, graph.linear(mixed, layer["cross_o"]), layer["cross_norm"]), layer
        )
    states = graph.norm(states, stack.final_norm) if stack.final_norm else states
    scores = op("LogSoftmax", graph.product(states, outputs, bias), axis=-1)
    upper = attentions[len(attentions) // 2 :]  # these follow the word that is being translated
    return graph.finished(
        {"scores": scores, "attention": op("ReduceMean", op("Mean", *upper), [1], keepdims=0), **caches}
    )


def _array(tensor: Any) -> NDArray[np.float32]:
    return np.asarray(tensor.detach().cpu().numpy(), np.float32)


def _quantised(matrix: NDArray[np.float32]) -> tuple[NDArray[np.int8], NDArray[np.float32]]:
    scales = (np.maximum(np.abs(matrix).max(axis=1), 1e-9) / 127).astype(np.float32)
    return np.rint(matrix / scales[:, None]).astype(np.int8), scales
