"""What the public functions take besides arrays and pandas: tables, columns' names and Polars."""

from .tables import takes_tables

__all__ = ["takes_tables"]
