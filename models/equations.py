"""Where each paper's equations are in the model, and why any differs from its print.

The five models are one model: each paper's is what the blocks give for its family of shops.
Every component's `doc` quotes the rows that name it, and docs/models.md prints this table.
"""

from typing import NamedTuple


class Equation(NamedTuple):
    number: str
    components: str
    correction: str = ""


class Paper(NamedTuple):
    citation: str
    family: str
    equations: tuple[Equation, ...]


_LIU_LI_LU_GONG = (
    Equation("(1)", "objective_is"),
    Equation("(2)", "assigned_once", "The print indexes x by i twice."),
    Equation(
        "(3)",
        "route duration member_waits",
        "The printed max is not linear; a job now waits for its batch's end.",
    ),
    Equation(
        "(4)",
        "capacity",
        "The print sums over the machines and positions that it quantifies; the sum is over jobs.",
    ),
    Equation(
        "(5)",
        "no_overlap",
        "The print limits size to 1, and means one job. "
        "Discrete machines order pairs instead of filling positions, which needs fewer binaries.",
    ),
    Equation("(6)", "sequence longest_member", "The max becomes one inequality per member."),
    Equation("(7)", "batch_waits", "Holds at every stage; the print skips the last ones."),
    Equation("(8)", "starts_with_batch", "Likewise."),
    Equation("(9)", "last_job", "Uses the batch's length; the print adds only the job's own time."),
    Equation(
        "(10)",
        "measure",
        "Idle time runs from 0 to the makespan, as in section IV.D.4; the print counts only gaps.",
    ),
    Equation(
        "(11)", "member_stays", "Linearised: each member draws power for its batch's whole length."
    ),
    Equation("(12)", "measure", "A sum; the print bounds the total by each position alone."),
)
_XUE = (
    Equation("(1)", "runs_on"),
    Equation("(2)", "sits"),
    Equation("(3)", "last_job"),
    Equation(
        "(4), (16), (17), (19)-(26)",
        "route",
        "A job's order is given, so the products with Y and their linearisation fall away.",
    ),
    Equation(
        "(5)",
        "before no_overlap sequence",
        "The print has no machine disjunctions, so jobs could overlap. "
        "Y now orders operations that share a machine.",
    ),
    Equation("(6)", "start end", "Bounds come from each job's heads and tails."),
    Equation(
        "(7), (18), (27), (28)",
        "capacity",
        "Summed over the batch; the print limits each member alone.",
    ),
    Equation(
        "(8)",
        "duration longest_member",
        "In a batch the time is the longest member's, as Assumption 2 says.",
    ),
    Equation(
        "(9), (11)",
        "assigned_once",
        "One sum over all machines and batches; the printed four terms fail for more than two.",
    ),
    Equation(
        "(10)",
        "batch_waits member_waits starts_with_batch ends_with_batch",
        "Membership is a variable, so the equalities need big-M form.",
    ),
)
_CHEN = (
    Equation("(1)-(3), (5)", "objective_is"),
    Equation("(4)", "last_batch"),
    Equation("(6)", "earliness ends_with_batch"),
    Equation("(7)", "lateness member_waits"),
    Equation("(8), (9), (11)", "measure"),
    Equation(
        "(10)",
        "idles_until_done",
        "The first batch's wait draws idle power too; the print misplaces a bracket.",
    ),
    Equation("(12)", "assigned_once", "The print swaps n and m."),
    Equation("(13)", "capacity"),
    Equation(
        "(14)",
        "longest_member no_padding",
        "The print lets a batch run longer than its members need.",
    ),
    Equation("(15), (17)", "batch_start length"),
    Equation(
        "(16)",
        "sequence",
        "Y(b+1), the stop before the later batch, as in (20); the print has Y(b).",
    ),
    Equation("(18), (26)", "stop stop_before_batch", "A stop needs a batch after it."),
    Equation("(19), (21)", "age_restarts", "Age includes the batch itself."),
    Equation("(20)", "age_grows", "The big-M is the threshold."),
    Equation(
        "(22)",
        "age",
        "The threshold holds after each batch, as in Algorithm 2; the print checks only before it.",
    ),
    Equation("(23)", "opens_batch not_empty", "Linearised."),
    Equation("(24)", "no_gaps"),
    Equation("(25)", "sits"),
)
_LIU_PEI = (
    Equation(
        "§2, one machine per stage",
        "assigned_once route batch_waits member_waits sequence",
        "The paper states its model in words only.",
    ),
    Equation("§2, capacity", "capacity"),
    Equation(
        "§2, p·r^a",
        "longest_member shared_rate no_gaps",
        "Time and rate may come from two members. Empty positions come last, so r counts batches.",
    ),
    Equation("§2, no re-forming", "companions_meet companions_follow"),
    Equation("§2, makespan", "last_job"),
)
_SONG = (
    Equation("(1), (2)", "objective_is"),
    Equation(
        "(3), (9)",
        "assigned_once",
        "The batch count is a variable in print; here unused positions stay empty. "
        "(9) follows from (3).",
    ),
    Equation(
        "(4)",
        "capacity one_family own_family",
        "The special family, which the print leaves out, keeps to batches of its own.",
    ),
    Equation("(5)", "longest_member", "The max is over jobs, and becomes one inequality each."),
    Equation("(6)", "released"),
    Equation("(7), (8)", "sequence"),
    Equation("(10)", "last_batch"),
    Equation("(11)", "measure highest_power", "Includes the special family's power."),
    Equation("(12)", "", "Wasted energy steers decoding, and constrains nothing."),
)

PAPERS = (
    Paper("Liu, Li, Lu and Gong", "hybrid-flow", _LIU_LI_LU_GONG),
    Paper("Xue et al. 2024", "foundry", _XUE),
    Paper("Chen et al. 2025", "maintenance", _CHEN),
    Paper("Liu et al. 2019", "deteriorating", _LIU_PEI),
    Paper("Song 2022", "arrivals", _SONG),
)


def citations(component: str) -> str:
    return " ".join(
        f"{paper.citation} {equation.number}. {equation.correction}".strip()
        for paper in PAPERS
        for equation in paper.equations
        if component in equation.components.split()
    )
