"""Integer bitexts enter; the links between their source and target words leave."""
