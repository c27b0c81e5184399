"""One frozen class for each answer, and its stored formats. Import them from the top level.

Each file also has a function that builds its class, and one that gives `views` the plain values to
show. Only those touch the class's private fields.
"""
