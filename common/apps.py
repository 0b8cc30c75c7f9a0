from typing import Any

from django.apps import AppConfig, apps
from django.db.backends.signals import connection_created
from django.db.models import CharField
from django.db.models.signals import post_migrate

from common.guards import after_migration
from common.planning import describe_large_tables
from common.search_index import install_search_indexes
from common.searching import AnyCase


def _prepare_reading(**_: Any) -> None:
    install_search_indexes()
    describe_large_tables()


def _set_up(connection: Any, **_signal: Any) -> None:
    if connection.vendor == "postgresql":
        from common.postgresql import set_up

        set_up(connection.connection)


class CommonConfig(AppConfig):
    name = "common"

    def ready(self) -> None:
        connection_created.connect(_set_up)
        CharField.register_lookup(AnyCase)
        # The signal is sent once for each app that has models, and this app has none.
        for receiver in (after_migration, _prepare_reading):
            post_migrate.connect(receiver, sender=apps.get_app_config("contenttypes"))
