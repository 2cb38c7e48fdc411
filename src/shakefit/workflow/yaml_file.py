"""Reading a config file's YAML."""

import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import yaml

from shakefit.core.errors import InputError

_UNSEEN = re.compile(rb"(?m)^ *(\t|\xc2\xa0)|:\xc2\xa0")


class _TextLoader(yaml.SafeLoader):
    """Leaves every value but null as text, for the schema to convert.

    YAML's own guesses would turn station 0012 into 10 and network NO into false.
    """

    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(problem=f"'{key.value}' is given twice", problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


_TextLoader.add_implicit_resolver("tag:yaml.org,2002:null", re.compile(r"^(?:~|null|)$"), ["~", "n", ""])
_TextLoader.add_implicit_resolver("tag:yaml.org,2002:merge", re.compile(r"^<<$"), ["<"])


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        content = yaml.load(text := path.read_bytes(), _TextLoader)
    except OSError as failure:
        raise InputError(
            f"{path} cannot be read ({failure.strerror}). Check the path, or write a study with 'shakefit init'."
        ) from None
    except yaml.MarkedYAMLError as failure:
        line = f", line {failure.problem_mark.line + 1}" if failure.problem_mark else ""
        way_out = "Correct the YAML there."
        if unseen := _UNSEEN.search(text):
            at = text.count(b"\n", 0, unseen.start()) + 1
            way_out = f"Line {at} has a tab or a no-break space, and YAML needs plain spaces. Type it again."
        raise InputError(f"{path}{line}: {failure.problem}. {way_out}") from None
    except yaml.YAMLError:
        raise InputError(f"{path} is not text in UTF-8 or UTF-16. Save it as UTF-8.") from None
    if not isinstance(content, dict):
        raise InputError(f"{path} is not a study: it should hold 'key: value' lines. 'shakefit init' writes one.")
    return content
