from yearclass.cli import main

raise SystemExit(main())
