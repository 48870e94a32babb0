"""Text to a tree, by an LALR parser. Nothing is executed."""

import functools
import re
from typing import Any, NamedTuple

import lark

from gaver.model.text.faults import Fault, show

MOST_NESTING = 300

_GRAMMAR = r"""
file: (kind | constant | distribution | formula | label | shared | module | copy | rewards
       | initial | system)*
!kind: "ctmc" | "stochastic" | "gsmp"
constant: ("const" [type] | old_type) NAME ["=" expression] ";"
!type: "int" | "double" | "bool"
!old_type: "rate" | "prob"
distribution: "const" _DISTRIBUTION NAME "=" expression ";"
formula: "formula" NAME "=" expression ";"
label: "label" QUOTED "=" expression ";"
shared: "global" variable
initial: "init" expression "endinit"

module: "module" NAME (variable | event | command)* "endmodule"
copy: "module" NAME "=" NAME "[" pair ("," pair)* "]" "endmodule"
pair: NAME "=" NAME
variable: NAME ":" (range | type) ["init" expression] ";"
range: "[" expression ".." expression "]"
event: _EVENT NAME "=" expression ";"
command: action expression ARROW (sure | branch ("+" branch)*) ";"
!action: "[" [NAME] "]" | "<" [NAME] ">"
sure: update
branch: expression ":" update
update: "true" | assignment ("&" assignment)*
assignment: "(" PRIMED "=" expression ")"

rewards: "rewards" [QUOTED] item* "endrewards"
item: [action] expression ":" expression ";"

system: "system" [QUOTED] whole "endsystem"
?whole: together | (partly "|||")+ together -> apart
?together: partly ("||" partly)*
?partly: part | partly "|[" names "]|" part
?part: NAME -> member | QUOTED -> member | "(" whole ")"
     | part "/" "{" names "}" -> hidden
     | part "{" NAME "<-" NAME ("," NAME "<-" NAME)* "}" -> relabelled
names: NAME ("," NAME)*

?expression: implies | implies "?" expression ":" expression -> choice
?implies: iff | iff "=>" implies
?iff: any | iff "<=>" any
?any: all ("|" all)*
?all: negation ("&" negation)*
?negation: equality | "!" negation -> negated
?equality: order | equality EQUALS order -> compared
?order: sum | order ORDER sum -> compared
?sum: product ("+" product | minus)*
minus: "-" product
?product: power ("*" power | over)*
over: "/" power
?power: signed | signed "^" power
?signed: atom | "-" signed -> minus
?atom: NUMBER -> number | NAME -> name | QUOTED -> quoted | truth | "(" expression ")"
     | NAME "(" expression ("," expression)* ")" -> call
!truth: "true" | "false"

// The dialect's words are free to be names in other files.
_EVENT.2: /event(?=\s+[A-Za-z_])/
_DISTRIBUTION.2: /distribution(?=\s+[A-Za-z_])/
ARROW.3: /(--[ \t]*[A-Za-z_]\w*[ \t]*)?->/
PRIMED.2: /[A-Za-z_][A-Za-z0-9_]*[ \t]*'/
NAME: /[A-Za-z_][A-Za-z0-9_]*/
QUOTED: /"[^"\n]*"/
NUMBER: /([0-9]+(\.[0-9]+|\.(?!\.))?|\.[0-9]+)([eE][-+]?[0-9]+)?/
EQUALS: /!=|=(?!>)/
ORDER: /<=(?!>)|>=|<(?!=)|>/
%ignore /\s+/
%ignore /\/\/[^\n]*/
"""

_OTHER_KINDS = re.compile(
    r"^[ \t]*(dtmc|mdp|pta|pomdp|popta|lts|smg|csg|tsg|ctmdp|ma|imdp|idtmc|probabilistic"
    r"|nondeterministic)\b(?![ \t]*[-:=<>&|+*/!;,')\]])",
    re.MULTILINE,
)
_REMARK = re.compile(
    r"^[ \t]*+const[ \t]++double[ \t]++(\w++)[^;\n]*+;[ \t]*+//(.{1,200})$", re.MULTILINE
)
_TOKENS = {
    "NAME": "a name",
    "NUMBER": "a number",
    "QUOTED": "a name in double quotes",
    "PRIMED": "a variable with a prime, as in x'",
    "ARROW": "'->'",
    "_EVENT": "'event'",
    "_DISTRIBUTION": "'distribution'",
}
_MOST_OFFERED = 6
_LONGEST_STACK = 4 * MOST_NESTING + 50  # Each level of nesting leaves at most four symbols on it.


class Place(NamedTuple):
    """Where something stands. `text` names the argument that holds it, if the file does not."""

    line: int
    column: int
    text: str = ""

    def fault(self, sentence: str) -> Fault:
        """The error to raise for it."""
        where = f"In {self.text}," if self.text else f"Line {self.line},"
        return Fault(f"{where} column {self.column}: {sentence}")


class Node(NamedTuple):
    """A rule of the grammar with its parts: nodes, and None where an optional one is left out.

    A token is a node of the rule "word", whose `word` is its text.
    """

    rule: str
    parts: tuple[Any, ...]
    place: Place
    word: str = ""


def parse_file(text: str) -> Node:
    """The tree of a file. Raises a Fault for bad syntax, and for a model of another kind."""
    if other := _OTHER_KINDS.search(text):
        start = other.start(1)
        place = Place(text.count("\n", 0, start) + 1, start - text.rfind("\n", 0, start))
        raise place.fault(
            f"the model is of the kind {other[1]!r}. gaver reads continuous-time Markov chains "
            "(ctmc) and the gsmp dialect. Use PRISM or Storm for other kinds."
        )
    return _parse(text, "file", "")


def parse_expression(text: str, name: str) -> Node:
    """The tree of an expression that was passed as the argument `name`."""
    return _parse(text, "expression", f"{name} {show(text)}")


def remarks(text: str) -> dict[str, str]:
    """The comment that follows each real constant on its line."""
    found = ((match[1], match[2].strip("/ \t")) for match in _REMARK.finditer(text))
    return {name: remark for name, remark in found if remark.isprintable()}


class _TooDeep(Exception):
    pass


class _Tree(lark.Tree[lark.Token]):
    """A tree that stops the parser as soon as it is too deep."""

    def __init__(self, data: str, children: list[Any], meta: Any = None) -> None:
        super().__init__(data, children, meta)
        # A rule with an underscore is a growing list, which is spliced into its parent.
        below = () if data[0] == "_" else (getattr(child, "depth", 0) for child in children)
        self.depth: int = 1 + max(below, default=-1)
        if self.depth > MOST_NESTING + 1:
            raise _TooDeep


@functools.cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, parser="lalr", start=["file", "expression"], tree_class=_Tree)


def _parse(text: str, start: str, origin: str) -> Node:
    parser, token = _parser().parse_interactive(text, start), None
    try:
        for token in parser.iter_parse():  # noqa: B007
            if len(parser.parser_state.state_stack) > _LONGEST_STACK:
                raise _TooDeep
        return _converted(parser.feed_eof(token), origin)  # type: ignore[no-untyped-call]
    except lark.UnexpectedInput as error:
        error.interactive_parser = parser
        raise _explained(error, text, origin) from None
    except _TooDeep:
        raise Place(getattr(token, "line", 1), getattr(token, "column", 1), origin).fault(
            f"this is nested more than {MOST_NESTING} deep. Write it more simply."
        ) from None


def _converted(tree: Any, origin: str) -> Node:
    if isinstance(tree, lark.Token):
        return Node("word", (), Place(tree.line or 1, tree.column or 1, origin), str(tree))
    parts = []
    for child in tree.children:
        parts.append(None if child is None else _converted(child, origin))
    place = next((part.place for part in parts if part), Place(1, 1, origin))
    return Node(str(tree.data), tuple(parts), place)


def _explained(error: lark.UnexpectedInput, text: str, origin: str) -> Fault:
    place = Place(max(error.line, 1), max(error.column, 1), origin)
    if not isinstance(error, lark.UnexpectedToken):
        character = text[error.pos_in_stream or 0]
        advice = (
            "Close the quotes." if character == '"' else "Remove it, or start a comment with //."
        )
        return place.fault(f"the character {character!r} has no meaning here. {advice}")
    expected = error.accepts or error.expected
    if error.token == "|||":
        wanted = "After ||, add brackets to say which comes first."
    elif "SEMICOLON" in expected:
        wanted = "Is a ';' missing before it?"
    elif "NUMBER" in expected:
        wanted = "An expression belongs here."
    elif "RPAR" in expected:
        wanted = "Is a ')' or an operator missing before it?"
    else:
        operators = {"STAR", "SLASH", "PLUS", "MINUS", "CIRCUMFLEX", "EQUALS", "ORDER", "QMARK"}
        if "STAR" in expected:
            expected = {name for name in expected - operators if name.isalpha()}
            expected -= {"AMPERSAND", "VBAR", "LPAR"}
        offers = sorted(_spelling(name) for name in expected if name != "$END")
        wanted = f"Write {' or '.join(offers[:_MOST_OFFERED] or ['an operator'])} here."
    found = "the text ends too soon" if error.token.type == "$END" else ""
    return place.fault(f"{found or show(str(error.token)) + ' is out of place'}. {wanted}")


def _spelling(terminal: str) -> str:
    return _TOKENS.get(terminal) or repr(_parser().get_terminal(terminal).pattern.value)
