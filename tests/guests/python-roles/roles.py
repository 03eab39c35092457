"""One component for all tests of the Python SDK. The parameter `role` names what it does."""

import random

import role_language
import role_simpy
import role_tour
import role_vectors
from wasmfed import Federate, parameter

if (SEED := parameter("seed", int, default=None)) is not None:
    random.seed(SEED)


async def main(federate: Federate) -> None:
    modules = role_language, role_simpy, role_tour, role_vectors
    roles = {name: role for module in modules for name, role in vars(module).items()}
    await roles[parameter("role", str)](federate)
