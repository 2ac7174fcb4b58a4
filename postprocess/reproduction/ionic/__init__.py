"""The figures made with the ionic cable. Each module here registers its own."""
