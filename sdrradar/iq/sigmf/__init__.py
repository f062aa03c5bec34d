"""SigMF: reading recordings, archives and collections, and writing recordings."""
