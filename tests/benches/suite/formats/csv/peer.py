import csv

print(len(list(csv.reader(open("data", encoding="utf-8", newline="")))))
