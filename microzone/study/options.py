"""From a project's settings to the options that the science takes."""

from dataclasses import fields
from typing import Any

from microzone.amplification.given_relation import given_relation
from microzone.interpolation.options import BlendOptions
from microzone.project import AmplificationSettings, BlendSettings, Project, RecordSettings, Section
from microzone.site.options import AmplificationOptions, SiteOptions, TermOptions


def _shared_values(settings: Section, options: type) -> dict[str, Any]:
    """Return the settings that have the same name among the options."""
    names = {field.name for field in fields(options)}
    return {name: value for name, value in settings if name in names}


def blend_options(settings: BlendSettings) -> BlendOptions:
    return BlendOptions(
        **_shared_values(settings, BlendOptions), weighs_uncertainty=settings.preset != "paper"
    )


def amplification_options(settings: AmplificationSettings) -> AmplificationOptions:
    is_stated = "vs30_relation" in settings.model_fields_set
    values = _shared_values(settings, AmplificationOptions)
    if isinstance(settings.vs30_relation, dict):
        relation = given_relation(settings.vs30_relation)
        values |= {"vs30_relation": relation.name, "given_relation": relation}
    return AmplificationOptions(**values, is_relation_stated=is_stated)


def term_options(settings: RecordSettings) -> TermOptions:
    return TermOptions(**_shared_values(settings, TermOptions))


def site_options(project: Project) -> SiteOptions:
    return SiteOptions(
        blend=blend_options(project.blend),
        amplification=amplification_options(project.amplification),
        terms=term_options(project.records) if project.records else None,
        vs30_sigma=project.geology.vs30_sigma if project.geology else None,
    )
