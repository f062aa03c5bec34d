"""Synchronisation to the direct path: the strongest static path, which defines zero range.

`acquisition` proposes paths, `path_meter` measures one, `steadiness` says whether it is static, and
`aliases` chooses among its copies on the probe's lattice. `synchroniser` holds the lock.
"""
