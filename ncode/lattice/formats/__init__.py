"""PLF, SLF, OpenFst and Kaldi files enter; `Lattice` values leave, and go back out as files."""
