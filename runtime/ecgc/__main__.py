from ecgc.cli import main

main()
