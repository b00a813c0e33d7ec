"""From a card and a load to a life, with its bound and cautions. Nothing here knows of files or labels."""

__all__: list[str] = []
