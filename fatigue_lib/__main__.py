"""`python -m fatigue_lib`, for where the scripts folder is not on the PATH."""

from fatigue_lib.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
