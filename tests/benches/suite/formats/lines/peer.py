print(sum(len(line) - 1 for line in open("data", encoding="utf-8")))
