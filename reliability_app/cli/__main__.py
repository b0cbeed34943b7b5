import sys

from reliability_app.cli import main

sys.exit(main())
