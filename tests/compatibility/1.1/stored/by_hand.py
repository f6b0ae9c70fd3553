"""The commands `ask` and `tell`, with each thing that they can store. Some trials stay pending."""

import json
import subprocess
from pathlib import Path

from common import BUDGET, IS_NEW, simulate


def polymads(*arguments):
    return subprocess.check_output(["polymads", *map(str, arguments)], text=True)


def ask(*options):
    return json.loads(polymads("ask", "by_hand.toml", "--out=out", "-n", 4, "--json", *options))


def evaluate(trials):
    for trial in trials:
        polymads("tell", "out", trial["id"], *simulate(trial["x"]))


def status():
    return json.loads(polymads("status", "out", "--json"))


if IS_NEW:
    mistyped, edited, failed, plain = ask()
    polymads("tell", "out", mistyped["id"], -1, 0)
    cost, reach = simulate([0.75, 0.5])
    polymads("tell", "out", edited["id"], f"cost={cost}", f"reach={reach}", "a=0.75", "b=0.5")
    simulate(failed["x"])
    polymads("tell", "out", failed["id"], "--failed")
    evaluate([plain])
    Path("unasked.csv").write_text("a,b,cost,reach\n1,0.5,{},{}\n".format(*simulate([1, 0.5])))
    polymads("tell", "out", "--csv", "unasked.csv")
    polymads("tell", "out", "--correct", mistyped["id"], *simulate(mistyped["x"]))
    evaluate(ask())
    evaluate(ask()[:1])

now = status()
evaluate(now["pending"][: BUDGET - now["evaluations"]])
while trials := ask(f"--set=stop.max_evaluations={BUDGET}"):
    evaluate(trials)
print(json.dumps(status()))
