import sys

from msrank.cli import main

sys.exit(main())
