from relbayes.cli import main

main(prog_name="relbayes")
