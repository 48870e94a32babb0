"""The definitions in some Open-PSA files, and what a name refers to.

Only the given files are read. Entities, outside files and libraries are refused.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from gaver.model.text.faults import Fault, advise, show

MOST_BYTES, MOST_DEPTH, MOST_DEFINITIONS = 10_000_000, 100, 50_000
"""Of a file, of the nesting of its elements, and of a model's definitions."""

_CONTAINERS = ("opsa-mef", "open-psa", "model-data", "define-fault-tree", "define-component")
_DEFINED = ("gate", "basic-event", "house-event", "parameter", "CCF-group")
_OUTSIDE = "would load something from outside the file, which gaver never does."
_REFUSED = {
    **dict.fromkeys(
        ("extern-function", "define-extern-function", "define-extern-library"),
        f"{_OUTSIDE} Give the value instead.",
    ),
    "include": f"{_OUTSIDE} Remove it, and pass all the model's files.",
}


@dataclass(eq=False)
class Element:
    """Its `scope` has the names of the tree and the components around it."""

    tag: str
    attributes: dict[str, str]
    place: str
    scope: tuple[str, ...]
    is_private: bool
    children: list["Element"] = field(default_factory=list)
    label: str = ""

    def __getitem__(self, attribute: str) -> str:
        if not (value := self.attributes.get(attribute, "").strip()):
            self.refuse(f"lacks the attribute {attribute}. Add it.")
        return value

    def operands(self, *counts: int) -> list["Element"]:
        """The children, which must be one of some `counts`, or else at least one."""
        if len(self.children) not in counts if counts else not self.children:
            wanted = " or ".join(map(str, counts)) or "one or more"
            self.refuse(f"has {len(self.children)} arguments. Give it {wanted}.")
        return self.children

    def refuse(self, clause: str) -> NoReturn:
        """Raise a Fault that names the element and its line."""
        name = f" {show(self.attributes['name'])}" if "name" in self.attributes else ""
        raise Fault(f"{self.place}: <{self.tag[:60]}>{name} {clause}")


class Document:
    """`definitions` has each gate, event and parameter. `groups` has each member's CCF group."""

    def __init__(self, files: Sequence[tuple[str, bytes]]) -> None:
        self.definitions: list[Element] = []
        self.groups: dict[Element, Element] = {}
        self._paths: dict[tuple[bool, str], Element] = {}
        for name, content in files:
            root = _parsed(content, f" of {name}" * (len(files) > 1))
            if root.tag not in _CONTAINERS[:2]:
                root.refuse("is not the root of an Open-PSA file. That is <opsa-mef>.")
            self._collect(root)

    def find(self, reference: Element) -> Element:
        """The definition that a name means: in its own scope, in public, or in a scope around."""
        name, scope, is_parameter = reference["name"], reference.scope, reference.tag == "parameter"
        for depth in (len(scope), 0, *range(len(scope) - 1, 0, -1)):
            if found := self._paths.get((is_parameter, ".".join([*scope[:depth], name]))):
                break
        else:
            known = (path for kind, path in self._paths if kind == is_parameter)
            reference.refuse(f"is not defined. Pass all the model's files. {advise(name, known)}")
        own = found.tag.removeprefix("define-")
        if reference.attributes.get("type", reference.tag) not in ("event", own):
            reference.refuse(f"is defined as a {own}. Write <{own}>.")
        return found

    def top(self, name: str | None) -> Element:
        """The gate of this name, or else the one that no other uses."""
        gates = [each for each in self.definitions if each.tag == "define-gate"]
        if name is None:
            used = {x for gate in gates for x in self.used_by(gate, ("gate", "event"))}
            tops = [each for each in gates if each not in used] or gates[:1]
            if not tops:
                raise Fault("It defines no gate. Pass the file with the fault tree too.")
        elif (found := self._paths.get((False, name))) in gates:
            return found
        elif not (tops := [each for each in gates if each["name"] == name]):
            raise Fault(f"It has no gate {show(name)}. {advise(name, (x['name'] for x in gates))}")
        if len(tops) > 1:
            names = ", ".join(path_of(x) if x.is_private else x["name"] for x in tops[:50])
            more = f" and {len(tops) - 50} more" * (len(tops) > 50)
            raise Fault(f"It has several top gates: {names}{more}. Choose one with top= or --top.")
        return tops[0]

    def used_by(self, element: Element, tags: Collection[str]) -> list[Element]:
        """The definitions that an element refers to, at any depth, by references with some tags."""
        if element.tag in tags and not element.children:
            return [self.find(element)]
        return [found for child in element.children for found in self.used_by(child, tags)]

    def _collect(self, container: Element) -> None:
        for each in container.children:
            if each.tag in _CONTAINERS[2:]:
                self._collect(each)
            elif each.tag == "define-CCF-group":
                members = (y for x in each.children if x.tag == "members" for y in x.children)
                self.groups |= {self._define(member): each for member in members}
            elif each.tag in (f"define-{kind}" for kind in _DEFINED):
                self._define(each)
            else:
                each.refuse(
                    "is not supported. gaver reads fault trees, their data and common-cause "
                    "groups. Remove it."
                )

    def _define(self, element: Element) -> Element:
        for path in {path_of(element), *[element["name"]] * (not element.is_private)}:
            first = self._paths.setdefault((element.tag == "define-parameter", path), element)
            if first is not element:
                element.refuse(f"is defined twice, first at {first.place.lower()}. Keep one.")
        self.definitions.append(element)
        if len(self.definitions) > MOST_DEFINITIONS:
            raise Fault(f"It has more than {MOST_DEFINITIONS:,} definitions. Read a part of it.")
        return element


def path_of(definition: Element) -> str:
    """Its full name, as in Tree.Component.name."""
    return ".".join([*definition.scope, definition["name"]])


def _parsed(content: bytes, of_file: str) -> Element:
    parser, path = expat.ParserCreate(), [Element("", {}, "", (), False)]
    words: dict[Element, list[str]] = defaultdict(list)

    def start(tag: str, attributes: dict[str, str]) -> None:
        parent, role = path[-1], attributes.get("role")
        scope = (*parent.scope, parent["name"]) if parent.tag in _CONTAINERS[3:] else parent.scope
        place, tag = f"Line {parser.CurrentLineNumber}{of_file}", tag.rpartition(":")[2]
        is_private = parent.is_private if role is None else role == "private"
        path.append(element := Element(tag, attributes, place, scope, is_private))
        if tag in _REFUSED:
            element.refuse(_REFUSED[tag])
        if len(path) > MOST_DEPTH:
            element.refuse(f"is nested more than {MOST_DEPTH} deep. Define a gate for a part.")
        if tag not in ("label", "attributes"):
            parent.children.append(element)

    def end(_: str) -> None:
        if (element := path.pop()).tag == "label":
            path[-1].label = " ".join("".join(words[element]).split())

    def doctype(_: str, system: str | None, public: str | None, has_declarations: bool) -> None:
        if system or public or has_declarations:
            raise Fault(
                f"Line {parser.CurrentLineNumber}{of_file}: <!DOCTYPE> declares entities or names "
                "another file. gaver expands no entity, and fetches nothing. Remove it."
            )

    def characters(text: str) -> None:
        if path[-1].tag == "label":
            words[path[-1]].append(text)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, doctype
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)
        raise Fault(f"Line {error.lineno}{of_file} is not valid XML: {reason}. Mend it.") from None
    except (LookupError, ValueError) as error:
        raise Fault(f"Its encoding{of_file} cannot be read ({error}). Save it as UTF-8.") from None
    return path[0].children[0]
