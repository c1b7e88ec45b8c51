"""Users' files enter, in the formats that they come in; sentences, pairs, terms and links leave."""
