"""The router `q-routing`. It uses nothing but the interface that any user's protocol has."""

from .router import QRouting

__all__ = ["QRouting"]
