"""The package's messages name Python's keywords. At the command line they should name flags."""

import re

_FLAGS = {
    r'plus_group=(True|"accumulate")( or True)?': "--plus-group",
    r"plus_group=False": "--no-plus-group",
    r"discards=True": "--discards",
    r"discards=False": "--no-discards",
    r"""\b(decimal|encoding)=["']([^"']+)["']""": r'--\1 "\2"',
    r"\bmissing=\[([^]]*)\]": r"--missing=\1",
    r"\b(discards|sheet|column|decimal|missing|encoding)=(?![\w\"'-])": r"--\1",
    r"Pass M if": "Pass --m if",
    r"Pass it to analyse as M": "Save it as a table by age, and pass that file as --m",
    r"^(replicates|seed) is": r"--\1 is",
    r"^F_terminal\b": "--terminal-f",
    r"^(youngest|oldest) is": r"The \1 of --mean-f-ages is",
    r"in cache=": "in the environment variable YEARCLASS_CACHE",
}
_WITHOUT_A_FLAG = r"\b(?:free_ages|F_oldest_age|(?:where|sum_over|count|\w*weight|timing)(?==))"


def in_flags(message: str) -> str:
    for keyword, flag in _FLAGS.items():
        message = re.sub(keyword, flag, message)
    if others := dict.fromkeys(re.findall(_WITHOUT_A_FLAG, message)):
        message += f" (This command has no flag for {' or '.join(others)}: use Python for that.)"
    return message
