"""What a reader assumed or left out, in parts that each front end can word in its own way."""


class Note(str):
    """A remark on how some data were read. As a string, it is the whole sentence with its file.

    Attributes:
        text: The remark alone. It names no file, so it suits a report for people who have none.
        file: The name of the file that it is about, or "".
        where: The sheet, row or column in that file, or "".
        warning: Whether the result may be wrong unless the user acts on it.
        flags: What the command line adds, such as the flag that answers a warning, or "".
    """

    text: str
    file: str
    where: str
    warning: bool
    flags: str

    def __new__(
        cls,
        text: str,
        file: str = "",
        where: str = "",
        *,
        warning: bool = False,
        flags: str = "",
        sentence: str | None = None,
    ) -> "Note":
        """`sentence` overrules the usual wording, for a note that was stored with its own."""
        subject = ", ".join(filter(None, (file, where)))
        note = super().__new__(cls, sentence or (f"{subject}: {text}" if subject else text))
        note.text, note.file, note.where = text[:1].upper() + text[1:], file, where
        note.warning, note.flags = warning, flags
        return note

    @classmethod
    def of(cls, note: str) -> "Note":
        """The note itself, or a plain string as a note about no file."""
        return note if isinstance(note, Note) else cls(note)
