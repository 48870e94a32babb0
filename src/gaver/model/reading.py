"""Reading a model file, however an editor saved it."""

import json
import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from gaver.core.pickling import with_recipe
from gaver.errors import ArgumentError, ModelError
from gaver.model.model import Model
from gaver.model.open_psa import is_open_psa
from gaver.model.saving import MOST_BYTES, PRISM_SUFFIXES, is_prism, keys_of
from gaver.model.text import names, syntax
from gaver.model.text.faults import Fault, advise, show
from gaver.model.text.uncertain import within

if TYPE_CHECKING:
    from gaver.emit import Compiled
    from gaver.model.derivation import Derivation
    from gaver.model.numeric import IndexedTable
    from gaver.symbolic.description import Description

_Path: TypeAlias = str | os.PathLike[str]

_LIST_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
# tomllib takes quadratic time over a key with very many dots.
_LONG_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){40}""")
_ADVICE = (
    (r"[“”‘’„]", "Replace the curly quotes with straight ones."),
    (r"[\u00a0\u200b\u202f\ufeff]", "Retype the spaces: one is a special character."),
    (r"^```", "Remove the lines of backticks."),
    (r"^\s*(//|;)", "Start a comment with #."),
    (r"\{[^}]*$", "Keep each { ... } on one line, and close it."),
    (r",\s*\}", "Remove the comma before the }."),
    (r"=\s*-?\d+,\d", "Write a decimal point, as in 0.5."),
    (r"=\s*-?(\.\d|\d+\.(?!\d))", "Put a digit on each side of the decimal point, as in 0.5."),
    (r"(^|[{,])\s*[\w-]*[^\x00-\x7f][\w-]*\s*=", 'Put the name in quotes, as in "λ" = 0.1.'),
    (r"^\s*\w+\s*:|\{\s*\"?\w+\"?\s*:", "Write key = value, with an equals sign."),
    (r"[=\[]\s*[^\W\d]|=\s*[\d.]+\s*[*/^]", 'Put names and expressions in quotes, as in "2*lam".'),
    (r"^\s*\{.*\}", "Check for a comma after each transition, and between its keys."),
)


def load(
    path: _Path | Sequence[_Path],
    *more: _Path,
    down: str | None = None,
    constants: Mapping[str, float | str] | None = None,
    top: str | None = None,
) -> Model:
    """The model in a file: TOML; an Open-PSA fault tree (.xml); or PRISM (.sm, .prism or .pm).

    A CSV, TSV or spreadsheet file is an equipment list, with a row for each component.
    Nothing in the file is executed. A faulty one raises a ModelError that gives the places.

    Parameters
    ----------
    path : str or Path
        The file. For a fault tree in several files, give them all, or a list of them.
    down : str, optional
        For a PRISM file, the expression that is true while the system is down. It may use
        labels, as in '!"up"'. By default, it is the label "down".
    constants : dict, optional
        For a PRISM file, values of its constants.
    top : str, optional
        For a fault tree, the gate of the top event. By default, the one that no other gate uses.

    Returns
    -------
    Model

    Examples
    --------
    >>> import gaver, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "wear.sm")
    ...     _ = path.write_text("ctmc const N; module m x:[0..N]; [] x<N -> 2:(x'=x+1); endmodule")
    ...     model = gaver.load(path, down="x=N", constants={"N": 3})
    >>> model.compile().mttf()
    1.5
    """
    paths: list[Any] = [*path, *more] if isinstance(path, list | tuple) else [path, *more]
    if not paths or not all(isinstance(each, str | os.PathLike) for each in paths):
        raise ArgumentError(f"path is {show(path)}. Pass the name of a model file.")
    file, *others = files = list(map(Path, paths))
    if (others or top is not None) and not all(map(is_open_psa, files)):
        raise ArgumentError(
            "top, and several files, are for Open-PSA fault trees, whose names end in .xml. "
            "For any other model, pass one file."
        )
    try:
        if is_prism(file):
            return imported(_prism_arguments(file, down, constants), str(file))
        if down is not None or constants:
            raise ArgumentError(
                f"down and constants are for PRISM files, whose names end in "
                f"{', '.join(PRISM_SUFFIXES)}. For {file.name}, pass parameters at each call."
            )
        if is_open_psa(file):
            keys = _fault_tree(files, top)
        else:
            keys = _from_list({}, file) if _is_list(file) else _parse(_decode(_read(file)))
        if isinstance(listed := keys.get("components"), str):
            keys = _from_list({"name": file.stem, **keys}, within(file.parent, listed, "a list"))
    except Fault as fault:
        raise ModelError([str(fault)], str(file)) from None
    return Model._from_file({"name": file.stem, **keys}, str(file))


def _is_list(file: Path) -> bool:
    """Whether a file is a sheet. One that ends in .txt is, unless it has keys of TOML."""
    if file.suffix.lower() == ".txt":
        return not re.search(rb"(?m)^[ \t]*\w+ *=", _read(file).replace(b"\0", b""))
    return file.suffix.lower() in _LIST_SUFFIXES


def _from_list(keys: Mapping[str, Any], file: Path) -> dict[str, Any]:
    from gaver.model.lists.rows import with_list

    return with_list(keys, file)


def imported(arguments: Mapping[str, Any], source: str) -> Model:
    """The model of a PRISM file's `text`, with its `name`, `down` and `constants`."""
    from gaver.model.prism.importing import table_of

    model = _Imported(table_of(**arguments), source)
    model._arguments = arguments
    return model


class _Imported(Model):
    """A Model from a table in arrays. It has keys only once they are needed: to add to it, say."""

    _arguments: Mapping[str, Any] | None = None  # A pickle of 0.2.0 has none.

    def __init__(self, table: "IndexedTable", source: str) -> None:
        self._table, self._source = table, source
        self._description = table.frame  # Until a change sets it to None.

    @cached_property
    def _given(self) -> dict[str, Any]:  # type: ignore[override]
        return keys_of(self._table.description)

    @property
    def name(self) -> str:
        return self._table.frame.name

    def derive(self, /, **counts: object) -> "Derivation":
        from gaver.model.numeric import check_symbolic

        check_symbolic(self._table.frame)  # Before its moves are listed.
        return super().derive(**counts)

    def compile(self, backend: Literal["numpy", "native"] = "numpy") -> "Compiled":
        if self._description is self._table.frame:
            return with_recipe(self._table.compiled(backend), self._recipe())
        return super().compile(backend)

    def __repr__(self) -> str:
        if self._description is not self._table.frame:
            return super().__repr__()
        return f"<Model {self.name!r}: {len(self._table.moves)} transitions>"

    def _recipe(self) -> dict[str, Any]:
        if self._arguments and self._description is self._table.frame:
            return {"prism": self._arguments, "source": self._source}
        return super()._recipe()

    def _validated(self) -> "Description":
        unchanged = self._description is self._table.frame
        return self._table.description if unchanged else super()._validated()


def _prism_arguments(file: Path, down: object, constants: object) -> dict[str, Any]:
    content = _read(file)
    try:
        text = _decode(content)
    except Fault:
        # Older files have Latin-1 in their comments.
        text = _decode(content.decode("latin-1").encode())
    name = "".join(filter(str.isprintable, file.stem)).strip()[: names.MOST_NAME_CHARACTERS]
    constants = dict(constants) if isinstance(constants, Mapping) else constants
    return {"text": text, "name": name or "model", "down": down, "constants": constants}


def _fault_tree(files: Sequence[Path], top: object) -> dict[str, Any]:
    from gaver.model.open_psa import document, reading

    if not isinstance(top, str | None):
        raise ArgumentError(f"top is {show(top)}. Pass the name of a gate.")
    contents = []
    for file in files:
        try:
            contents.append((file.name, _read(file, document.MOST_BYTES)))
        except Fault as fault:
            raise ModelError([str(fault)], str(file)) from None
    return reading.keys_of(contents, top)


def _read(file: Path, most: int = MOST_BYTES) -> bytes:
    try:
        with file.open("rb") as stream:
            content = stream.read(most + 1)
    except FileNotFoundError:
        nearby = sorted(
            other.name
            for other in file.parent.glob(
                f"*{file.suffix}" if is_prism(file) or is_open_psa(file) else "*.toml"
            )
        )
        advice = advise(file.name, nearby) if nearby else "Check the path."
        raise Fault(f"There is no such file. {advice}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise Fault(f"It cannot be read ({reason}). Give the path of a model file.") from None
    if len(content) > most:
        raise Fault(f"It is larger than {most:,} bytes. Build so large a model in Python.")
    return content


def _decode(content: bytes) -> str:
    # JSON's rule finds UTF-8, -16 and -32, with or without a byte-order mark.
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise Fault(f"Line {line} is not Unicode text. Save the file as UTF-8.") from None
    return re.sub(r"\r+\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a") + "\n"


def _parse(text: str) -> dict[str, Any]:
    if _LONG_KEY.search(text):
        raise Fault("It has a key with dozens of dots. Remove it.")
    try:
        return tomllib.loads(text, parse_float=syntax.decimal)
    except tomllib.TOMLDecodeError as error:
        raise Fault(_explain(str(error), text)) from None
    except RecursionError:
        raise Fault("Its brackets are nested too deeply. Remove some.") from None
    except (Fault, ValueError):
        raise Fault(f"A number {syntax.OUT_OF_RANGE}") from None


def _explain(message: str, text: str) -> str:
    position = re.search(r"at line (\d+)", message)
    sentence = f"It is not valid TOML: {message[-200:]}."
    if not position:
        return f"{sentence} Close every bracket and quote."
    line = text.split("\n")[int(position[1]) - 1][:500]
    advice = next((advice for sign, advice in _ADVICE if re.search(sign, line)), "")
    if re.search("overwrite|twice|Duplicate", message):
        advice = "Give each key only once."
    return f"{sentence} The line reads {show(line.strip())}. {advice}".strip()
