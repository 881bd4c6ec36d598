from ledctl.main import main

main()
