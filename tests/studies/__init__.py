"""Long simulation studies: ``python -m tests.studies --help``.

Each module's ``run(cells)`` returns tidy frames, and its ``report(cells)`` the tables of the docs.
"""
