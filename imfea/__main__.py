import sys

from imfea.cli import main

if __name__ == "__main__":
    sys.exit(main())
