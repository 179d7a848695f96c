from pegboard_cli.main import main

main()
