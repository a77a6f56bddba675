import arena


class Example(arena.Principal):
    """Tries each action of a grid once, then commits to the one that paid best."""

    name = "example"
    tries: int = arena.param(30, "The most actions to try.", ge=1)

    def start(self):
        self.untried = self.view.grid(self.tries)
        self.payoffs = {}

    def act(self):
        if self.untried:
            return self.untried.pop()
        best = max(self.payoffs, key=self.payoffs.get)
        return arena.Move(best, rounds=self.horizon, delay=arena.NEVER)

    def observe(self, action, response):
        self.payoffs[action] = self.view.payoff(action, response)


@arena.hookimpl
def arena_principals():
    return [Example]
