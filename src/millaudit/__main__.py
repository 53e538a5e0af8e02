from millaudit.cli import main

main()
