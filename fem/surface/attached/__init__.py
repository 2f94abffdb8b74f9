"""A revolution with attachments: its grid with holes, mapped cells round each, triangles between, and saddles."""
