"""The one XML parser. It refuses entities, so that a file cannot pull in others."""

from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from microzone.errors import InputError


def is_xml(data: bytes) -> bool:
    """Tell XML by its first character, in UTF-8 or UTF-16."""
    return data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")


def parse_xml(content: bytes | str, source: object) -> Element:
    """Return the root, with every tag freed of its namespace."""
    if isinstance(content, bytes) and b"\0" not in content[:200]:
        content = content.strip()
    try:
        root: Element = ElementTree.fromstring(content)
    except DefusedXmlException:
        raise InputError(
            f"{source}: declares XML entities, which could pull in other files. Remove them."
        ) from None
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(
            f"{source}: truncated or damaged XML ({error}). Copy or download it again."
        ) from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
