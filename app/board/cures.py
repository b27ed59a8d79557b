"""Messages name options of the command line as cures. These name the board's controls instead."""

import re

_REWORDINGS = {
    r"to say all that once, draft a profile: .*": "",
    r" See `batchshop [^`]*`\.": "",
    r" The known ones are .*": " If one is needed, choose what it holds.",
    r"is '[^']*' too\. Rename or delete one, .*": "has this meaning too. Choose another for one.",
    r"Name the columns in a row such as: .*": "Choose which column that is, or what else the "
    "sheet holds.",
    r'Add --column "(.*)=(from|to)", or ".*"\.': r"Choose what '\1' means.",
    r'Add --column ".*"\.': "Choose which column that is.",
    r'say which: --column "TITLE=COLUMN"\.': "choose its meaning.",
    r'Add one, or --column ".*"\.': "Add one, or choose which column that is.",
    r"name it with --column": "choose which column that is",
    r"Add --starts-at DATE, or the setting starts_at": 'Fill in the setting "starts at"',
    r"Add --starts-at DATE, or a column": 'Fill in the setting "starts at", or add a column',
    r"Give one that name and the rest others, or say it in a profile": "Choose what each holds",
    r'Under \[sheets\], call one "orders"': "Choose which does",
    r"A profile can translate other words": "Or say what the column's own words stand for",
    r"name it in a profile": "choose its meaning",
    r"^may be detail\b": "it might set no rule at all",
    r"^may be (?=\w)": "it might also be: ",
    r"\badd the setting\b": "choose the setting",
    r"add --unbooked planned": 'tick "What is not booked went as planned"',
    r"--freeze-until": '"It is now"',
    r"Give a plan of it, or no start": 'For another plant, tick "Start afresh"',
}


def on_screen(message: str) -> str:
    """Empty if it says nothing to somebody without a terminal."""
    for pattern, words in _REWORDINGS.items():
        message = re.sub(pattern, words, message)
    is_about_a_file = re.match(r"\S+\.\w+[:,]", message)
    return message if is_about_a_file else message[:1].upper() + message[1:]
