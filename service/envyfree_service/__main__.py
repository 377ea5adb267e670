import sys

from envyfree_service.cli import main

sys.exit(main())
