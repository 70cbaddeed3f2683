from tbsp_terminal.cli.main import main

main()
