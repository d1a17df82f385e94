"""The registry of Vs30 relations: those that the files of this folder list as their RELATIONS."""

import pkgutil
from importlib import import_module
from pathlib import Path

from microzone.amplification import parker, seyhan_stewart
from microzone.amplification.relations import Vs30Relation
from microzone.core.regions import WorldRegion

RECORDS = "records"  # the relation that is fitted to a project's own
_READERS = ("registry", "given_relation")  # they import this registry


def _ours() -> dict[str, Vs30Relation]:
    names = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]) if not module.ispkg]
    modules = [import_module(f"{__package__}.{name}") for name in names if name not in _READERS]
    return {one.name: one for module in modules for one in getattr(module, "RELATIONS", ())}


PUBLISHED_RELATIONS = _ours()
SELECTABLE = (*(name for name, one in PUBLISHED_RELATIONS.items() if one.is_selectable), RECORDS)


def default_relation(region: WorldRegion) -> str:
    return "yokohama" if region == "japan" else seyhan_stewart.NAME


def in_order_of_use(chosen: Vs30Relation, region: WorldRegion) -> list[Vs30Relation]:
    """Return the chosen relation, and then those that give the measures which it lacks."""
    for_any_period = parker.JAPAN_NAME if region == "japan" else seyhan_stewart.NAME
    return [chosen, *(PUBLISHED_RELATIONS[name] for name in (*chosen.companions, for_any_period, "chugoku"))]
