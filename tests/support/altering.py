"""Changing records behind the application's back."""

from django.db import connection

from common.guards import drop_guards


def run(sql, *values):
    with connection.cursor() as cursor:
        cursor.execute(sql, values)


def unguard():
    connection.check_constraints()
    drop_guards(connection)
