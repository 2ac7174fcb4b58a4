"""The figures made with the amplitude maps. Each module here registers its own."""
