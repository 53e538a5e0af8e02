"""Create the catalog."""

from collections.abc import Iterable
from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy.schema import SchemaItem

revision = "0001"
down_revision = None

TEXT, COUNT, POSITIVE, NOT_NEGATIVE, SIGNED = "text", "count", "positive", "not negative", "signed"
_STATUSES = ("pass", "fail", "warn", "no_data", "out_of_range", "error")
_FLOORS = {COUNT: "> 0", POSITIVE: "> 0", NOT_NEGATIVE: ">= 0", SIGNED: "> -1e15"}

# The columns of each kind as this revision made them; a tuple lists the values of a choice.
_KINDS: dict[str, dict[str, str | tuple[str, ...]]] = {
    "mill": {
        "type": ("cane", "panela"),
        "model": TEXT,
        "power": POSITIVE,
        "roll_speed": POSITIVE,
        "roll_diameter": POSITIVE,
        "gear_ratio": POSITIVE,
        "flywheel_diameter": POSITIVE,
        "flywheel_width": POSITIVE,
        "capacity": POSITIVE,
        "protected_torque": POSITIVE,
    },
    "machine": {"power": POSITIVE, "speed": POSITIVE},
    "coupling": {
        "square_size": POSITIVE,
        "outer_diameter": POSITIVE,
        "hole_size": POSITIVE,
        "length": POSITIVE,
        "gap": NOT_NEGATIVE,
        "step_width": POSITIVE,
        "material": TEXT,
        "tensile_strength": POSITIVE,
        "power": POSITIVE,
        "roll_speed": POSITIVE,
    },
    "belt": {
        "power": POSITIVE,
        "motor_speed": POSITIVE,
        "pulley_diameter": POSITIVE,
        "driven_diameter": POSITIVE,
        "center_distance": POSITIVE,
        "plies": COUNT,
        "width": POSITIVE,
        "length": POSITIVE,
        "fabric": ("cotton", "rayon"),
        "service_factor": POSITIVE,
    },
    "vbelt": {
        "power": POSITIVE,
        "motor_speed": POSITIVE,
        "pulley_diameter": POSITIVE,
        "driven_diameter": POSITIVE,
        "center_distance": POSITIVE,
        "count": COUNT,
        "groove_angle": POSITIVE,
        "friction": POSITIVE,
        "mass_per_length": POSITIVE,
        "allowed_tension": POSITIVE,
        "service_factor": POSITIVE,
    },
    "crown": {
        "profile": TEXT,
        "flank_radius": POSITIVE,
        "root_flank_radius": POSITIVE,
        "center_radius": POSITIVE,
        "tip_radius": POSITIVE,
        "root_radius": POSITIVE,
        "teeth": COUNT,
        "center_distance": POSITIVE,
        "center_distance_max": POSITIVE,
        "lift_speed": NOT_NEGATIVE,
        "lift_acceleration": NOT_NEGATIVE,
        "roll_speed": POSITIVE,
    },
    "pump": {
        "power": POSITIVE,
        "speed": POSITIVE,
        "shaft_diameter": POSITIVE,
        "sleeve_diameter": POSITIVE,
        "overhang": POSITIVE,
        "packing_span": POSITIVE,
        "bearing_span": POSITIVE,
        "packing_stiffness": NOT_NEGATIVE,
        "radial_force": NOT_NEGATIVE,
        "impeller_weight": NOT_NEGATIVE,
        "inner_bearing": ("single_row", "double_row", "self_aligning"),
        "outer_bearing": ("single_row", "double_row", "self_aligning"),
        "packing_reaction": NOT_NEGATIVE,
        "packing_moment": NOT_NEGATIVE,
        "material": TEXT,
        "tensile_strength": POSITIVE,
        "elastic_modulus": POSITIVE,
    },
    "fit": {
        "fit": TEXT,
        "interference_min": SIGNED,
        "interference_max": SIGNED,
        "diameter": POSITIVE,
        "outer_diameter": POSITIVE,
        "bore": NOT_NEGATIVE,
        "length": POSITIVE,
        "material": TEXT,
        "yield_strength": POSITIVE,
        "elastic_modulus": POSITIVE,
        "poisson": NOT_NEGATIVE,
        "shaft_material": TEXT,
        "shaft_yield_strength": POSITIVE,
        "shaft_elastic_modulus": POSITIVE,
        "shaft_poisson": NOT_NEGATIVE,
        "friction": POSITIVE,
        "roughness": NOT_NEGATIVE,
        "torque": NOT_NEGATIVE,
    },
    "bearing": {
        "designation": TEXT,
        "type": ("ball", "roller"),
        "dynamic_rating": POSITIVE,
        "static_rating": POSITIVE,
        "f0": POSITIVE,
        "radial_load": NOT_NEGATIVE,
        "axial_load": NOT_NEGATIVE,
        "x_factor": NOT_NEGATIVE,
        "y_factor": NOT_NEGATIVE,
        "speed": POSITIVE,
        "required_life": POSITIVE,
        "position": ("inner", "outer"),
    },
    "shaft": {
        "diameter": POSITIVE,
        "bending_moment": NOT_NEGATIVE,
        "torque": NOT_NEGATIVE,
        "power": POSITIVE,
        "speed": POSITIVE,
        "kt": POSITIVE,
        "notch_sensitivity": NOT_NEGATIVE,
        "material": TEXT,
        "yield_strength": POSITIVE,
        "tensile_strength": POSITIVE,
        "endurance_limit": POSITIVE,
    },
    "worm_gear": {
        "power": POSITIVE,
        "speed": POSITIVE,
        "starts": COUNT,
        "teeth": COUNT,
        "axial_pitch": POSITIVE,
        "worm_diameter": POSITIVE,
        "face_width": POSITIVE,
        "pressure_angle": POSITIVE,
        "casting": ("sand", "chilled", "centrifugal"),
        "application_factor": POSITIVE,
        "design_factor": POSITIVE,
        "allowable_stress": POSITIVE,
    },
    "bevel_gear": {
        "power": POSITIVE,
        "speed": POSITIVE,
        "pinion_teeth": COUNT,
        "gear_teeth": COUNT,
        "module": POSITIVE,
        "face_width": POSITIVE,
        "pressure_angle": POSITIVE,
        "quality": COUNT,
        "application_factor": POSITIVE,
        "straddled": ("both", "one", "neither"),
        "pinion_j": POSITIVE,
        "gear_j": POSITIVE,
        "bending_strength": POSITIVE,
        "life_factor": POSITIVE,
        "safety_factor": POSITIVE,
    },
}


def _one_of(column: str, values: Iterable[str]) -> str:
    return " OR ".join(f"{column} = '{value}'" for value in values)


def _create_kind(kind: str) -> None:
    items: list[SchemaItem] = []
    for name, sort in _KINDS[kind].items():
        column_type: Any
        if isinstance(sort, tuple):
            column_type, check = sa.Text, _one_of(name, sort)
        elif sort == TEXT:
            column_type, check = sa.Text, ""
        else:
            column_type = sa.Integer if sort == COUNT else sa.Double
            check = f"{name} {_FLOORS[sort]} AND {name} < 1e15"
        items.append(sa.Column(name, column_type))
        if check:
            items.append(sa.CheckConstraint(check, name=op.f(f"ck_{kind}_{name}")))
    op.create_table(
        kind,
        sa.Column("version_id", sa.Integer(), autoincrement=False, nullable=False),
        *items,
        sa.ForeignKeyConstraint(["version_id"], ["asset_version.id"], name=op.f(f"fk_{kind}_version_id")),
        sa.PrimaryKeyConstraint("version_id", name=op.f(f"pk_{kind}")),
    )


def upgrade() -> None:
    op.create_table(
        "inventory_load",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("loaded", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_inventory_load")),
    )
    op.create_table(
        "plant",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_plant")),
        sa.UniqueConstraint("key", name=op.f("uq_plant_key")),
    )
    op.create_table(
        "rule_version",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("rule", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("definition", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_rule_version")),
        sa.UniqueConstraint("fingerprint", name=op.f("uq_rule_version_fingerprint")),
    )
    op.create_table(
        "asset",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("plant_id", sa.Integer(), nullable=False),
        sa.Column("tag", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.CheckConstraint(
            _one_of("kind", _KINDS),
            name=op.f("ck_asset_kind"),
        ),
        sa.ForeignKeyConstraint(["plant_id"], ["plant.id"], name=op.f("fk_asset_plant_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_asset")),
        sa.UniqueConstraint("key", "plant_id", name=op.f("uq_asset_key_plant_id")),
    )
    with op.batch_alter_table("asset", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_asset_plant_id"), ["plant_id"], unique=False)

    op.create_table(
        "run",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("started", sa.DateTime(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("load_id", sa.Integer(), nullable=False),
        sa.Column("plant_id", sa.Integer(), nullable=True),
        sa.Column("rules", sa.Text(), nullable=True),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("problems", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["load_id"], ["inventory_load.id"], name=op.f("fk_run_load_id")),
        sa.ForeignKeyConstraint(["plant_id"], ["plant.id"], name=op.f("fk_run_plant_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_run")),
    )
    op.create_table(
        "source",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("load_id", sa.Integer(), nullable=False),
        sa.Column("file", sa.Text(), nullable=False),
        sa.Column("sheet", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["load_id"], ["inventory_load.id"], name=op.f("fk_source_load_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_source")),
    )
    op.create_table(
        "asset_version",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("from_load", sa.Integer(), nullable=False),
        sa.Column("to_load", sa.Integer(), nullable=True),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("area", sa.Text(), nullable=True),
        sa.Column("parent_id", sa.Integer(), nullable=True),
        sa.Column("extra", sa.Text(), nullable=True),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("source_row", sa.Integer(), nullable=False),
        sa.CheckConstraint("parent_id <> asset_id", name=op.f("ck_asset_version_not_own_parent")),
        sa.CheckConstraint("to_load > from_load", name=op.f("ck_asset_version_interval")),
        sa.ForeignKeyConstraint(["asset_id"], ["asset.id"], name=op.f("fk_asset_version_asset_id")),
        sa.ForeignKeyConstraint(["from_load"], ["inventory_load.id"], name=op.f("fk_asset_version_from_load")),
        sa.ForeignKeyConstraint(["parent_id"], ["asset.id"], name=op.f("fk_asset_version_parent_id")),
        sa.ForeignKeyConstraint(["source_id"], ["source.id"], name=op.f("fk_asset_version_source_id")),
        sa.ForeignKeyConstraint(["to_load"], ["inventory_load.id"], name=op.f("fk_asset_version_to_load")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_asset_version")),
    )
    with op.batch_alter_table("asset_version", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_asset_version_asset_id"), ["asset_id"], unique=False)
        batch_op.create_index(batch_op.f("ix_asset_version_parent_id"), ["parent_id"], unique=False)
        batch_op.create_index(
            "uq_asset_version_open",
            ["asset_id"],
            unique=True,
            sqlite_where=sa.text("to_load IS NULL"),
            postgresql_where=sa.text("to_load IS NULL"),
        )

    op.create_table(
        "finding",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("rule", sa.Text(), nullable=False),
        sa.Column("rule_version_id", sa.Integer(), nullable=False),
        sa.Column("from_run", sa.Integer(), nullable=False),
        sa.Column("to_run", sa.Integer(), nullable=True),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("previous", sa.Text(), nullable=True),
        sa.Column("since_run", sa.Integer(), nullable=False),
        sa.Column("value", sa.Double(), nullable=True),
        sa.Column("limit_value", sa.Double(), nullable=True),
        sa.Column("utilisation", sa.Double(), nullable=True),
        sa.Column("numbers", sa.LargeBinary(), nullable=False),
        sa.Column("detail", sa.Text(), nullable=False),
        sa.Column("fix", sa.Text(), nullable=True),
        sa.CheckConstraint(
            "(status = 'pass' OR status = 'fail' OR status = 'warn') = (value IS NOT NULL)",
            name=op.f("ck_finding_computed"),
        ),
        sa.CheckConstraint(_one_of("previous", _STATUSES), name=op.f("ck_finding_previous")),
        sa.CheckConstraint(_one_of("status", _STATUSES), name=op.f("ck_finding_status")),
        sa.CheckConstraint("to_run > from_run", name=op.f("ck_finding_interval")),
        sa.ForeignKeyConstraint(["asset_id"], ["asset.id"], name=op.f("fk_finding_asset_id")),
        sa.ForeignKeyConstraint(["from_run"], ["run.id"], name=op.f("fk_finding_from_run")),
        sa.ForeignKeyConstraint(["rule_version_id"], ["rule_version.id"], name=op.f("fk_finding_rule_version_id")),
        sa.ForeignKeyConstraint(["since_run"], ["run.id"], name=op.f("fk_finding_since_run")),
        sa.ForeignKeyConstraint(["to_run"], ["run.id"], name=op.f("fk_finding_to_run")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_finding")),
    )
    with op.batch_alter_table("finding", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_finding_asset_id"), ["asset_id"], unique=False)
        batch_op.create_index(
            "uq_finding_open",
            ["asset_id", "rule"],
            unique=True,
            sqlite_where=sa.text("to_run IS NULL"),
            postgresql_where=sa.text("to_run IS NULL"),
        )

    op.create_table(
        "tally",
        sa.Column("plant_id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("counts", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["plant_id"], ["plant.id"], name=op.f("fk_tally_plant_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_tally_run_id")),
        sa.PrimaryKeyConstraint("plant_id", "run_id", name=op.f("pk_tally")),
    )
    op.create_table(
        "waiver",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("rule", sa.Text(), nullable=False),
        sa.Column("granted", sa.DateTime(), nullable=False),
        sa.Column("granted_by", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("utilisation", sa.Double(), nullable=True),
        sa.Column("from_run", sa.Integer(), nullable=False),
        sa.Column("to_run", sa.Integer(), nullable=True),
        sa.Column("ending", sa.Text(), nullable=True),
        sa.CheckConstraint(_one_of("status", _STATUSES), name=op.f("ck_waiver_status")),
        sa.CheckConstraint(
            _one_of("ending", ("expired", "exceeded", "revoked", "replaced")), name=op.f("ck_waiver_ending")
        ),
        sa.CheckConstraint("(to_run IS NULL) = (ending IS NULL)", name=op.f("ck_waiver_ended")),
        sa.ForeignKeyConstraint(["asset_id"], ["asset.id"], name=op.f("fk_waiver_asset_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_waiver")),
    )
    is_open = sa.text("to_run IS NULL")
    op.create_index(
        "uq_waiver_open", "waiver", ["asset_id", "rule"], unique=True, sqlite_where=is_open, postgresql_where=is_open
    )
    op.create_table(
        "inbox_file",
        sa.Column("path", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("path", name=op.f("pk_inbox_file")),
    )

    for kind in _KINDS:
        _create_kind(kind)
