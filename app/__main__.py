from batchshop.cli import main

main()
