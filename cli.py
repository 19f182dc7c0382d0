"""`python cli.py ...` is the installed `chaosfec ...`."""

import sys

if __name__ == "__main__":
    try:
        from chaosfec.cli import main
    except ModuleNotFoundError as error:
        sys.exit(f"{error}. Install chaosfec from this folder first: python -m pip install -e .")
    main()
