from django.apps import AppConfig, apps
from django.db.models.signals import post_migrate

from common.guards import after_migration


class CommonConfig(AppConfig):
    name = "common"

    def ready(self) -> None:
        # The signal is sent once for each app that has models, and this app has none.
        post_migrate.connect(after_migration, sender=apps.get_app_config("contenttypes"))
