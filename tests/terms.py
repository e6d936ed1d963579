"""What a plan, such as a term's, gives for each vertex."""

from dataclasses import dataclass

from graphlocal.oracles.catalog.base import OracleSpec
from graphlocal.oracles.catalog.custom_view import engine_view
from tests.solving import solution


@dataclass(frozen=True)
class AnyPlan(OracleSpec):
    name = "any-plan"
    value = "object"
    plan: object = None

    def check(self, facts):
        pass

    def build(self, graph):
        return self.plan.build(engine_view(graph))


async def values_of(source, plan, seed=0):
    return await solution(source, AnyPlan(plan), seed)
