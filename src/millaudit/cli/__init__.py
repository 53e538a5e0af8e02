"""The `millaudit` command. Each command imports what it needs when it runs, to keep `--help` quick."""

from millaudit.cli import auditing, care, designing, inventory, records, rules
from millaudit.cli.base import Root, version_option

main = Root("millaudit", help="cli.help_main", params=[version_option()])
for command in (
    auditing.demo,
    inventory.template,
    inventory.load,
    auditing.check,
    auditing.audit,
    auditing.report,
    auditing.explain,
    inventory.list_assets,
    inventory.export,
    rules.rules,
    designing.design,
    designing.simulate,
    designing.what_if,
    care.nightly,
    records.runs,
    records.diff,
    records.history,
    records.waive,
    records.waivers,
    care.database,
    care.doctor,
):
    main.add_command(command)
