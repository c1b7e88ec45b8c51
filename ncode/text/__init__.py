"""Bytes and lines enter; tokenised, truecased sentences leave, and target words become text again."""
