import sys

from lomoro.cli.main import main

sys.exit(main())
