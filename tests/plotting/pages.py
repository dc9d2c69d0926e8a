"""Reads a page as a browser would."""

from html.parser import HTMLParser
from pathlib import Path


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.pieces, self.rows = [], [], [], []
        self.source = Path(path).read_text("utf-8")
        self.feed(self.source)
        self.text = " ".join(self.pieces)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href") or name.startswith("on")]
        if tag == "tr":
            self.rows.append([])

    def handle_data(self, data):
        if data.strip() and self.tags[-1] != "style":
            self.pieces.append(data)
            if self.tags[-1] in ("td", "th"):
                self.rows[-1].append(data)

    @property
    def is_self_contained(self):
        active = {"script", "iframe", "object", "embed", "form", "a", "base"} & set(self.tags)
        fetched = "url(" in self.source or "@import" in self.source
        return not active and not fetched and all(address.startswith("data:") for address in self.addresses)
