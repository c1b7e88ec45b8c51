"""Lines enter; tokenised, truecased sentences leave, and target words become text again."""
