"""Manoeuvring and seakeeping, for model and ship. Use them through `towtank`."""

__all__: list[str] = []
