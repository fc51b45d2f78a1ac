"""An oracle that gives only as many answers as the file NAME.ration allows, and waits for more.

It notes each pair in NAME.calls. As a program, it takes NAME and speaks JSON Lines.
"""

import json
import os
import sys
import time


def calls(name):
    with open(f"{name}.calls") as file:
        return [frozenset(line.split()) for line in file]


def ration(name, count):
    with open(f"{name}.new", "w") as file:
        file.write(str(count))
    os.replace(f"{name}.new", f"{name}.ration")


def compare(name, left, right):
    given = len(calls(name))
    while True:
        with open(f"{name}.ration") as file:
            if given < int(file.read()):
                break
        time.sleep(0.1)
    with open(f"{name}.calls", "a") as file:
        print(left, right, file=file)
    return "less" if left < right else "greater"


if __name__ == "__main__":
    for line in sys.stdin:
        question = json.loads(line)
        values = (int(question[side]["value"]) for side in ("left", "right"))
        answer = compare(sys.argv[1], *values)
        print(json.dumps({"id": question["id"], "answer": answer}), flush=True)
