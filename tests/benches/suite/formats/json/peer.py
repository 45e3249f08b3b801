import json

print(len(json.loads(open("data", encoding="utf-8").read())))
