"""The sheet of what the floor has booked."""

from batchshop.instances.tables.vocabulary.columns import JOB_NAME, PLACE, STEP, with_erp_titles
from batchshop.instances.tables.vocabulary.layouts import Column, Layout

CONFIRMATIONS = Layout(
    ("Confirmations", "Bookings", "Actuals", "Time logs"),
    ("job lot", "start end"),
    with_erp_titles(
        {"job": JOB_NAME, "lot": Column("any", "lot_no lot_number"), **PLACE},
        {name: Column("text", own.titles) for name, own in STEP.items()},
        {
            "start": Column(
                "moment",
                "actual_start actual_start_date act_start | actual_start_time | started started_at "
                "started_on start_date | start_time from_time | from begin",
            ),
            "end": Column(
                "moment",
                "actual_end actual_end_date actual_finish actual_finish_date act_finish act_end | "
                "actual_end_time actual_finish_time | ended finished finished_at finished_on "
                "completed_at completed_on end_date finish_date | end_time finish_time to_time | "
                "to finish stop",
            ),
            "date": Column("any", "day"),
            "quantity": Column(
                "any",
                "qty_done quantity_done | good_qty good_quantity qty_good yield confirmed_yield | "
                "completed_qty total_completed_qty qty_completed confirmed_qty confirmed_quantity "
                "qty_produced quantity_produced produced_qty actual_qty | good produced",
            ),
            "scrap": Column(
                "any",
                "scrap_qty scrap_quantity confirmed_scrap | rejected rejects process_loss_qty",
            ),
            "unit": Column("text"),
            "final": Column("flag", "final_confirmation"),
            "reversal": Column("flag", "is_reversal | reversed cancelled canceled"),
        },
    ),
    has_totals=True,
    may_be_notes=True,
)
