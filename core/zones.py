"""Time zones by their names."""

from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from batchshop.core.errors import InputError, brief, suggest


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        names = sorted(available_timezones())
        cities = [own for own in names if own.rpartition("/")[2].casefold() == name.casefold()]
        cure = suggest(cities[0] if cities else name, names)
        cure = cure if cure.startswith("Did") else "Give one such as 'Europe/Berlin'."
        raise InputError(f"there is no time zone {brief(name)}. {cure}") from None
