import numpy as np
import pytest

from hiero_compat import _native
from hiero_compat.grammar.packing import build_index, compress, pack_rules
from hiero_compat.grammar.symbols import PADDING


@pytest.mark.parametrize(("rules", "features", "spans"), [(0, 1, 0), (1, 0, 0), (50, 3, 2), (40_000, 2, 0)])
def test_every_bit_of_a_table_comes_back(rules, features, spans):
    random = np.random.default_rng(rules)
    sides = np.sort(random.zipf(1.3, rules) % 5000).astype(np.int32)
    target = (random.zipf(1.1, (rules, 6)) % 2**31 - 3).astype(np.int32)
    target[np.arange(6) >= random.integers(0, 7, (rules, 1))] = PADDING
    columns = {"source_hash": sides, "source": np.stack([sides + 3, sides % 7 + 3], axis=1), "target": target}
    columns["links"] = random.integers(0, 2**16, target.shape, np.uint16)
    columns["labels"], columns["counts"] = random.integers(0, 9, (rules, 2), np.int32), random.zipf(2, rules)
    columns["features"] = random.integers(0, 2**32, (rules, features), np.uint32).view(np.float32)
    columns["spans"] = random.random((rules, spans, 2), np.float32)
    plain = pack_rules(columns)
    index = build_index([plain], {}, [])
    back = _native.Grammar(index, [compress(plain)], features, 9, 1, 1).decompress(0)
    assert {name: array.tobytes() for name, array in back.items()} == {k: v.tobytes() for k, v in plain.items()}
