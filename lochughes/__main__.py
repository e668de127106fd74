"""`python -m lochughes`."""

from lochughes.cli import main

if __name__ == "__main__":
    main()
