"""A model folder and users' sources enter; a `Translation` of each leaves."""
