"""What GraphML and GEXF share: the events of an XML parser, with line numbers and without entities."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..._support.errors import GraphError
from ..._support.text import shown
from ..listing import Listing
from ..options import Options
from ..records import Records


@dataclass
class XmlReader:
    """A format says what each tag means."""

    options: Options
    line: int = 0
    graphs: list[Records] = field(default_factory=list)
    open_tags: list[str] = field(default_factory=list)
    content: list[str] = field(default_factory=list)
    """The text since it was last cleared."""

    def start(self, parent: str, tag: str, attributes: dict[str, str]) -> bool:
        """Take in an opening tag, and tell whether it belongs to the format."""
        raise NotImplementedError

    def end(self, tag: str) -> None:
        """Take in the end of a tag that belongs to the format."""
        raise NotImplementedError

    def choice(self, value: str, yes: tuple[str, ...], no: tuple[str, ...]) -> bool:
        word = value.strip().casefold()
        if word not in yes + no:
            raise GraphError(f"line {self.line}: {shown(value)} must be {yes[0]} or {no[0]}.")
        return word in yes

    def read(self, text: bytes, root: str) -> Iterator[Listing]:
        """Read each graph of a document whose outermost tag is `root`, with or without a namespace prefix."""
        from xml.parsers import expat

        parser = expat.ParserCreate()
        prefix = ""

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal prefix
            self.line = parser.CurrentLineNumber + blank_lines
            if not self.open_tags:
                if tag.rpartition(":")[2] != root:
                    raise GraphError(f"this is XML of the kind {shown(tag)}. Export it as GraphML.")
                prefix = tag.removesuffix(root)
            tag = tag.removeprefix(prefix or f"{root}:")
            try:
                is_known = not self.open_tags or self.start(self.open_tags[-1], tag, attributes)
            except KeyError as missing:
                raise GraphError(f"line {self.line}: <{tag}> has no {missing} attribute.") from None
            self.open_tags.append(tag if is_known else "other")

        def refuse_declaration(*_: object) -> None:
            raise GraphError(
                "it declares XML entities or attributes, which can expand without end and are not read. "
                "Delete its DOCTYPE."
            )

        parser.StartElementHandler = start
        parser.EndElementHandler = lambda _: self.end(self.open_tags.pop())
        parser.CharacterDataHandler = self.content.append
        parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse_declaration
        document = text.lstrip()
        blank_lines = text.count(b"\n", 0, len(text) - len(document))
        try:
            parser.Parse(document, True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            raise GraphError(f"line {error.lineno + blank_lines}: broken XML ({cause}).") from None
        for records in self.graphs:
            yield records.listing()
