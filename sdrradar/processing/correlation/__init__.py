"""The cross-ambiguity map: fast correlators, and the stage that runs one."""
