"""What the report calls an event that has no title, and only the name of its folder."""

import re
from collections import Counter

from microzone.core.language import Language
from microzone.project import Project
from microzone.store.run import EventRecord, Run

_FILE_NAME = re.compile(r"[a-z0-9_.+-]+|[\w.+-]*_[\w.+-]*", re.ASCII)


def _described(event: EventRecord, words: Language) -> str:
    magnitude = str(round(event.magnitude or 0.0, 1))
    if event.maximum_of:
        return words("title.maximum", count=len(event.maximum_of))
    if event.return_period_years:
        return words("title.return_period", years=round(event.return_period_years))
    if event.bedrock:
        return words("title.given_rock")
    if event.beneath:
        return words("title.beneath", magnitude=magnitude)
    if event.has_no_source:
        return words("title.no_source")
    if event.observations:
        return words("title.recorded", magnitude=magnitude)
    return words("title.scenario", magnitude=magnitude, type=words(f"type.{event.type}"))


def with_titles(run: Run, words: Language) -> Run:
    """Give such events a title that describes them. Events that are alike are numbered."""
    titles = {
        event.name: _described(event, words)
        for event in run.events
        if not event.title and _FILE_NAME.fullmatch(event.name)
    }
    uses = Counter(titles.values())
    seen: Counter[str] = Counter()
    events = []
    for event in run.events:
        title = titles.get(event.name)
        if title and uses[title] > 1:
            seen[title] += 1
            title = f"{title} ({seen[title]})"
        events.append(event.model_copy(update={"title": title or event.title}))
    if run.name == Project.model_fields["name"].default:
        return run.changed(events=events, name=words("title.study"))
    return run.changed(events=events)
