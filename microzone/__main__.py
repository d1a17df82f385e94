"""Run the command line as `python -m microzone`."""

from microzone.cli import main

if __name__ == "__main__":
    main()
