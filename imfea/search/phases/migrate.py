"""Migrate: once in every interval, the migration policy sends individuals along the links."""

from imfea.search.engine.archipelago import Archipelago


def migrate(world: Archipelago) -> None:
    if world.generation % world.settings.migration_interval or len(world.rates) == 1:
        return
    world.topology.before_migration(world)
    world.migration.send(world)
    world.changed(newcomers=False)
    world.rate_rule.after_migration(world)
    world.cooperation.after_migration(world)
