"""One module per paper: its equations, numbered as in the paper. No paper imports another."""

__all__ = ["gasiak", "karzov", "khazhinsky", "mcevily", "vergani"]
