"""An independent dealing terminal for the rules of Treasury BondSpot Poland.

The names in `__all__` are the public Python API. Every subpackage is private.
"""

__version__ = "0.1.0"
__all__ = ["__version__"]
