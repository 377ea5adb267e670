import sys

from envyfree.cli import main

sys.exit(main())
