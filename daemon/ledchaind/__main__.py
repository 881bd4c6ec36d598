import sys

from ledchaind.main import main

sys.exit(main())
