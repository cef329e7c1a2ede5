"""The paper's definitions and algorithms, written plainly and in exact arithmetic."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations


@dataclass
class Naive:
    functions: list
    budgets: list
    costs: list

    @property
    def items(self):
        return range(len(self.costs))

    def cost(self, order):
        return sum(self.costs[item] for item in order)

    def values(self, order):
        def prefix(budget):
            return order[: max(j for j in range(len(order) + 1) if self.cost(order[:j]) <= budget)]

        return [f(frozenset(prefix(budget))) for f, budget in zip(self.functions, self.budgets, strict=True)]

    def objective(self, order):
        return sum(self.values(list(order)))

    def optimum(self):
        return max(map(self.objective, permutations(self.items)))

    def _best(self, order, gain):
        ratios = {
            item: gain(item) / self.costs[item] if self.costs[item] else math.inf
            for item in self.items
            if item not in order and gain(item) > 0
        }
        return max(ratios, key=ratios.get, default=None)

    def greedy(self, weights=None, budgets=None):
        rows = list(
            zip(self.functions, budgets or self.budgets, weights or [1] * len(self.budgets), strict=True)
        )
        order = []

        def gain(item):
            grown = [*order, item]
            return sum(
                w * (f(frozenset(grown)) - f(frozenset(order))) for f, b, w in rows if self.cost(grown) <= b
            )

        while (item := self._best(order, gain)) is not None:
            order.append(item)
        return order

    def greedy_w(self):
        return self.greedy([1 / budget if budget else 1 for budget in self.budgets])

    def single(self, item):
        return sum(f(frozenset([item])) for f in self.functions)

    def subm(self):
        largest = max(self.budgets)
        single = max(self.items, key=lambda item: self.single(item) * (self.costs[item] <= largest))
        return max(self.greedy(budgets=[largest] * len(self.budgets)), [single], key=self.objective)

    def quality(self):
        return sorted(self.items, key=lambda item: -self.single(item))

    def ag(self):
        order = []

        def gain(item):
            now, grown, everything = frozenset(order), frozenset([*order, item]), frozenset(self.items)
            return sum(
                (f(grown) - f(now)) / (f(everything) - f(now))
                for f in self.functions
                if f(now) < f(everything)
            )

        while (item := self._best(order, gain)) is not None and self.cost([*order, item]) <= max(
            self.budgets
        ):
            order.append(item)
        return order

    def large_values(self, item, spent):
        cost, rows = self.costs[item], zip(self.functions, self.budgets, strict=True)
        return [f(frozenset([item])) for f, budget in rows if spent + cost <= budget < 2 * cost]

    def large_score(self, order, rounded=lambda value: value):
        order = list(order)
        return sum(sum(map(rounded, self.large_values(v, self.cost(order[:j])))) for j, v in enumerate(order))

    def dp(self, epsilon):
        """Algorithm 2: for every rounded value, the cheapest sequence that has at least that."""
        by_cost = sorted(self.items, key=self.costs.__getitem__)
        top = max((value for item in self.items for value in self.large_values(item, 0)), default=0)
        if not top:
            return by_cost
        step = top * Fraction(epsilon) / len(self.functions)
        table = {0: []}
        for item in by_cost:
            for value, order in list(table.items()):
                reached = value + sum(single // step for single in self.large_values(item, self.cost(order)))
                for lower in range(reached + 1):
                    if lower not in table or self.cost([*order, item]) < self.cost(table[lower]):
                        table[lower] = [*order, item]
        return table[max(table)]
