"""C source as text: safe names and comments, lines of a fixed width, and the general routines."""

import re
import textwrap
import unicodedata
from collections.abc import Hashable
from functools import cache
from importlib.resources import files

from gaver.emit.python.python_text import WIDTH, Names

# The keywords of C and C++, and what the code or a standard header may define.
_RESERVED = """alignas alignof and asm auto bitand bitor bool break case catch char class compl
complex concept const constexpr continue decltype default delete do double else enum errno explicit
export extern false float for friend goto if imaginary inline int linux long math_errhandling
mutable namespace new noexcept not nullptr operator or private protected public register requires
restrict return short signed sizeof static stderr stdin stdout struct switch template this throw
true try typedef typeid typename typeof union unix unsigned using virtual void volatile while xor
and_eq not_eq or_eq xor_eq acos cabs cexp cpow creal csqrt erfc exp expm1 fabs floor fmax fmin isnan
lgamma log log1p pow sqrt tgamma I NAN INFINITY NULL EOF DOMAIN SING OVERFLOW UNDERFLOW TLOSS PLOSS
MAXFLOAT BUFSIZ EDOM ERANGE fabsl fminl thread_local static_assert char8_t char16_t char32_t wchar_t
const_cast dynamic_cast reinterpret_cast static_cast consteval constinit co_await co_return co_yield
contract_assert typeof_unqual noreturn i386""".split()  # noqa: SIM905
_MACRO = re.compile(r"(M|FP|DBL|FLT|LDBL|HUGE|MATH|DECIMAL|GAVER)_[A-Z0-9_]+[flx\d]*|gaver_\w+")
_ROUTINE = re.compile(r"\b(?:gaver|GAVER)_\w+")


class CNames(Names):
    """Gives each key its own identifier, as close to the wanted one as C allows."""

    def __init__(self, *reserved: str) -> None:
        super().__init__()
        self._taken = {*_RESERVED, *reserved}

    def of(self, key: Hashable, wanted: str, lead: str = "x_") -> str:
        name = identifier(wanted)
        return super().of(key, name + "_" * bool(_MACRO.fullmatch(name)), lead)


def identifier(text: str) -> str:
    """Text in ASCII letters, digits and underscores. A Greek letter is spelt out."""

    def spelt(letter: re.Match[str]) -> str:
        words = unicodedata.name(letter[0], "").replace("LAMDA", "LAMBDA").split()
        if words[:1] == ["GREEK"]:
            return words[-1].title() if "CAPITAL" in words else words[-1].lower()
        plain = unicodedata.normalize("NFKD", letter[0])[0]
        if not letter[0].isalnum():
            return "_"
        return plain if plain.isascii() and plain.isalnum() else f"u{ord(letter[0]):04x}"

    name = re.sub(r"[^A-Za-z0-9_]", spelt, text)
    return name if name[:1].isalpha() else f"x{name}"


def remark(text: str, indent: str = "") -> str:
    """Text that is safe inside a comment, filled to the line's width."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    safe = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", printable.replace("\\", "⧵"))
    return textwrap.fill(
        " ".join(safe.split()), WIDTH - 3, initial_indent=indent, subsequent_indent=indent
    )


def comment(text: str, indent: str = "") -> str:
    """A whole comment, to follow `indent`."""
    return f"/* {remark(text, indent + '   ').lstrip()} */"


def broken(lines: list[str]) -> list[str]:
    """Statements with their long lines broken at spaces. They hold no strings."""
    short: list[str] = []
    for line in "\n".join(lines).splitlines():
        indent = line[: len(line) - len(line.lstrip())] + "    "
        tied = re.sub(r"( [-+*/?:]| &&| \|\|) ", "\\1\0", line)  # An operator starts its line.
        pieces = textwrap.wrap(
            tied,
            WIDTH - 4,
            subsequent_indent=indent,
            break_long_words=False,
            break_on_hyphens=False,
        )
        short += [piece.replace("\0", " ") for piece in pieces]
    return short


def routines(code: str) -> list[str]:
    """The general routines that some code calls, with those that they call."""
    wanted = set(_ROUTINE.findall(code))
    kept: list[str] = []
    for name, text in reversed(_library().items()):
        if name in wanted:
            kept.insert(0, text)
            wanted.update(_ROUTINE.findall(text))
    return kept


def routine_names() -> list[str]:
    """The names that the general routines take."""
    return list(_library())


@cache
def _library() -> dict[str, str]:
    """Each routine comes after a blank line, and after all that it calls."""
    defines = re.compile(r"^(?:#define|\}|static [\w ]+?) (\w+) ?[(;]", re.M)
    texts = files("gaver.templates").joinpath("routines.c.j2").read_text("utf-8")
    return {defines.findall(text)[0]: text for text in texts.strip().split("\n\n")}
