"""The paper's eleven figures, computed by the engine."""

from . import currents, evolution, geometry
from .bench import Bench
from .figure import Figure, Recipe

RECIPES: dict[int, Recipe] = {
    recipe.number: recipe for recipe in (*geometry.RECIPES, *evolution.RECIPES, *currents.RECIPES)
}


def compute(number: int, bench: Bench) -> Figure:
    """Run everything that one figure shows."""
    recipe = RECIPES[number]
    return Figure(recipe, bench.coarse, bench.particles, *recipe.compute(bench))
