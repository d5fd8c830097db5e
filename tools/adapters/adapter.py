"""Lets `nieder kat test` try a Classic McEliece that Python can call.

    pip install pqcrypto
    nieder kat test -- python3 adapter.py

To test your own, change how `kem` is found and the three calls of it.
"""

import importlib
import json
import sys


def answer(request: dict[str, str]) -> dict[str, str | bool]:
    name = request["set"].replace("mceliece", "mceliece_")
    try:
        kem = importlib.import_module(f"pqcrypto.kem.{name}")
    except ModuleNotFoundError as error:
        if error.name == "pqcrypto":
            raise
        return {"unsupported": True}

    try:
        match request["op"]:
            case "keygen":
                # This package cannot take request["seed"]. If yours can, leave out "seeded".
                pk, sk = kem.keygen()
                return {"pk": pk.hex(), "sk": sk.hex(), "seeded": False}
            case "encap":
                ct, ss = kem.encaps(bytes.fromhex(request["pk"]))
                return {"ct": ct.hex(), "ss": ss.hex()}
            case "decap":
                ss = kem.decaps(bytes.fromhex(request["sk"]), bytes.fromhex(request["ct"]))
                return {"ss": ss.hex()}
    except ValueError as error:
        return {"error": str(error)}
    return {"unsupported": True}


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(answer(json.loads(line))), flush=True)
