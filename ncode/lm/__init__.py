"""Integer sentences or users' ARPA and KenLM files enter; n-gram models leave."""
