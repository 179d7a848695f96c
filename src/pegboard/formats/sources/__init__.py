"""The kinds of input. Each is one module, behind the interface of `formats/source.py`."""
