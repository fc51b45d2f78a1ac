"""An oracle program that compares the column "value", and logs each answer in the file "calls".

FAULT="KIND N" makes it misbehave when it reads its Nth question, and GROUP=N makes it answer in
reverse order, N at a time or when no more come. Both are in the environment, so that the command
stays the same from run to run.
"""

import json
import os
import select
import sys
import time

KIND, _, WHEN = os.environ.get("FAULT", "").rpartition(" ")
GROUP = int(os.environ.get("GROUP", 1))


def answer(question, wrongly=False):
    left, right = (int(question[side]["value"]) for side in ("left", "right"))
    if wrongly:
        left, right = right, left
    with open("calls", "a") as log:
        print(question["left"]["name"], question["right"]["name"], file=log)
    verdict = "less" if left < right else "greater" if left > right else "equal"
    print(json.dumps({"id": question["id"], "answer": verdict}), flush=True)


def misbehave(question):
    if KIND == "die":
        sys.exit("out of quota \x1b[2J")
    elif KIND == "pause":
        with open("paused", "w") as marker:
            marker.write(str(os.getpid()))
        while os.path.exists("paused"):
            time.sleep(0.01)
    elif KIND == "slip":
        answer(question, wrongly=True)
        print(json.dumps({"retract": question["id"]}), flush=True)
        return
    else:
        print(KIND.replace("ID", str(question["id"])), flush=True)
        return
    answer(question)


def main():
    held = []
    questions = open(0, "rb", buffering=0 if GROUP > 1 else -1)
    for number, line in enumerate(iter(questions.readline, b""), 1):
        question = json.loads(line)
        if str(number) == WHEN:
            misbehave(question)
            continue
        held.append(question)
        if len(held) == GROUP or not select.select([0], [], [], 0.01)[0]:
            with open("groups", "a") as log:
                print(len(held), file=log)
            while held:
                answer(held.pop())


main()
