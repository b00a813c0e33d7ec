"""One module per paper: its equations, numbered as in the paper. No paper imports another."""

__all__ = ["khazhinsky", "mcevily", "gasiak", "karzov", "vergani"]  # noqa: RUF022 (the order of the reports)
