"""Files of messages with their translations: PO, MO and XLIFF enter, and their entries or sentence pairs leave."""
