"""The rules of other trades: python -m benchmarks.trades --data FOLDER [SECTION...]"""
