"""What ERP systems call each column. Groups are split by bars, and an earlier one wins.

Odoo's titles are its field labels, ERPNext's its form labels, and SAP's those of its order lists.
"""

_ODOO_LINE = "work_order"  # the order in ERPNext, but one of an order's operations in Odoo
TITLES = {
    "job": "manufacturing_order production_order | job_number job_code order_nr | "
    "work_order_no work_order_number work_order_id production_order_no prod_order_no shop_order "
    f"works_order wo wo_no wo_number mo mo_no lot_no lot_number lot_id | {_ODOO_LINE} | "
    "reference | id",
    "part": "part_no part_number part_id part_code part_nr | item_code item_no item_number "
    "item_to_manufacture production_item material_number material_no article_no article_number "
    "product_code product_no product_id sku | product article | item | material | "
    "internal_reference | part_name item_name product_name",
    "quantity": "qty | qty_to_manufacture quantity_to_produce quantity_to_be_produced open_qty "
    "open_quantity remaining_qty | order_quantity order_qty original_production_quantity "
    "total_order_quantity qty_ordered planned_qty planned_quantity | operation_quantity "
    "target_quantity pieces pcs",
    "routing": "routing_no routing_id routing_code | route route_no route_id",
    "step": "op_no op_nr op_number operation_no operation_number operation_activity "
    "operation_activity_number activity oper | sequence_id op_seq operation_sequence | "
    "sequence seq seq_no",
    "operation": "operation_name step_name | operation_short_text opr_short_text "
    f"operation_description op_description | process task | {_ODOO_LINE}",
    "machine": "machine_no machine_code | workstation work_station | furnace oven | equipment",
    "work_centre": "work_centre_no work_center_no work_centre_id work_center_id "
    "work_centre_code work_center_code work_ctr wc | workstation_type machine_group "
    "resource_group | work_centre_name work_center_name",
    "family": "recipe_no recipe_id recipe_code | program programme program_no | recipe_name",
    "time": "expected_duration operation_time | cycle_time time_per_load time_per_batch "
    "batch_time load_time minutes_per_load hours_per_load | run_time machine_time time_in_mins "
    "planned_duration standard_time default_duration manual_duration | cycle processing |"
    " minutes hours",
    "piece_time": "time_per_piece time_per_unit time_per_part time_piece time_pc unit_time "
    "run_time_per_piece run_time_per_unit cycle_time_per_piece | minutes_per_piece "
    "min_per_piece seconds_per_piece sec_per_piece hours_per_piece",
    "pass_time": "time_per_pass",
    "order_time": "time_per_order",
    "setup_time": "setup setup_duration | time_before_prod",
    "cleanup_time": "cleanup clean_up_duration teardown teardown_time | time_after_prod",
    "efficiency": "time_efficiency",
    "priority": "prio",
    "lot_size": "max_lot_size",
    "transfer_quantity": "transfer_qty transfer_batch transfer_lot send_ahead_quantity",
    "per": "time_per time_basis basis",
    "base_quantity": "base_qty",
    "unit": "uom unit_of_measure order_unit stock_uom",
    "size_unit": "weight_unit weight_uom unit_of_weight capacity_unit capacity_uom",
    "time_unit": "time_uom duration_unit unit_of_time",
    "size": "total_weight order_weight lot_weight batch_weight load_weight | mass kg | volume",
    "piece_size": "piece_weight unit_weight weight_per_piece weight_per_unit weight_each "
    "part_weight weight_pc weight_piece kg_per_piece kg_pc size_per_piece piece_mass unit_mass",
    "release": "material_available material_date material_ready available_from ready_date "
    "earliest_start_date not_before | available ready arrival arrival_date | "
    "planned_start_date basic_start_date bas_start_date scheduled_date | start_date",
    "due": "delivery_date expected_delivery_date required_date promised_date due_by need_date "
    "need_by ship_date requested_date | basic_finish_date basic_fin_date",
    "min_wait": "min_wait_time minimum_wait_time min_delay minimum_delay min_queue_time",
    "max_wait": "max_wait_time maximum_wait_time max_delay maximum_delay max_queue_time",
    "finish_by": "must_finish_by hard_deadline",
    "capacity": "max_load maximum_load load_capacity max_capacity batch_capacity "
    "production_capacity job_capacity max_weight max_batch_size max_batch max_charge",
    "power": "rated_power power_rating connected_load kw",
    "count": "number_of_machines no_of_machines machine_count",
}
TITLES_OF_ANY_TIME = frozenset(
    {"operationtime", "cycletime", "runtime", "machinetime", "standardtime", "cycle"}
)
"""In one plant such a time is a load's, and in the next a piece's."""
TITLES_OF_ANY_GROUP = frozenset({"program", "programme", "programno"})
"""A furnace has programmes, and so has a customer."""
TITLES_OF_PLANNED_STARTS = frozenset(
    {"startdate", "scheduleddate", "plannedstartdate", "basicstartdate", "basstartdate"}
)
"""A system's own plan, which need not be the earliest that an order can start."""
TITLES_OF_PARALLEL_STEPS = frozenset({"sequence", "sequenceid", "seq", "seqno"})
"""Two operations may share such a number without being a choice of machines."""
