"""Writes the man page and the shell completions from `mopsus help --json`, so that they always match the program.

Usage: manual.py PROGRAM FOLDER
"""

import gzip
import json
import re
import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from string import Template

HERE = Path(__file__).parent


@dataclass(frozen=True)
class Option:
    name: str
    value: str
    help: str

    @property
    def choices(self) -> list[str]:
        return self.value.split("|") if re.fullmatch(r"[a-z]+(\|[a-z]+)+", self.value) else []

    @property
    def takes_path(self) -> bool:
        return bool(re.search("PATH|FILE|DIR", self.value))


@dataclass(frozen=True)
class Command:
    name: str
    summary: str
    usage: str
    arguments: list[Option]
    flags: list[Option]

    @property
    def takes_path(self) -> bool:
        return bool(re.search("PATH|FILE|URI", self.usage))


COMMON_FLAGS = [
    Option("data", "DIR", "The data folder"),
    Option("json", "", "Answer in JSON, a line an answer"),
    Option("help", "", "Describe the command"),
]


def read_help(program: str) -> tuple[str, list[Command]]:
    described = json.loads(subprocess.check_output([program, "help", "--json"]))

    def options(rows: list[dict[str, str]]) -> list[Option]:
        return [Option(row["name"], row["value"], row["help"]) for row in rows]

    return described["version"], [
        Command(row["name"], row["summary"], row["usage"], options(row["arguments"]), options(row["flags"]))
        for row in described["commands"]
    ]


def roff(text: str) -> str:
    return r"\&" + text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")


def roff_flags(flags: list[Option]) -> str:
    return "\n".join(f".TP\n\\fB{roff('--' + flag.name)}\\fR {roff(flag.value)}\n{roff(flag.help)}" for flag in flags)


def man_page(version: str, commands: list[Command]) -> str:
    parts = []
    for command in commands:
        parts.append(f".SS {roff(command.usage)}\n{roff(command.summary)}.")
        parts += [f".TP\n.I {roff(argument.name)}\n{roff(argument.help)}" for argument in command.arguments]
        parts.append(roff_flags(command.flags))
    fields = {"version": version, "flags": roff_flags(COMMON_FLAGS), "commands": "\n".join(filter(None, parts))}
    return Template((HERE / "mopsus.1.in").read_text()).substitute(fields)


def bash_completion(commands: list[Command]) -> str:
    cases = []
    for command in commands:
        for flag in command.flags:
            if flag.value:
                action = "return" if flag.takes_path else f"words='{' '.join(flag.choices)}'"
                cases.append(f"    {command.name}:--{flag.name}:*) {action} ;;")
        names = " ".join(f"--{flag.name}" for flag in command.flags + COMMON_FLAGS)
        cases.append(f"    {command.name}:*:-*) words='{names}' ;;")
        if command.takes_path:
            cases.append(f"    {command.name}:*) return ;;")
    names = " ".join(command.name for command in commands)
    return (
        (HERE / "completion.bash").read_text().replace("    # @cases@", "\n".join(cases)).replace("@commands@", names)
    )


def zsh_completion(commands: list[Command]) -> str:
    def specification(flag: Option) -> str:
        action = "_files" if flag.takes_path else f"({' '.join(flag.choices)})" if flag.choices else " "
        description = re.sub(r"[][:\\]", r"\\\g<0>", flag.help)
        return shlex.quote(f"*--{flag.name}[{description}]" + (f":value:{action}" if flag.value else ""))

    names = " ".join(shlex.quote(f"{command.name}:{command.summary}") for command in commands)
    lines = ["#compdef mopsus", f"local state line commands=({names})"]
    lines.append(f"_arguments -C {' '.join(map(specification, COMMON_FLAGS))} '1: :->command' '*:: :->rest' && return")
    lines += ["case $state:$line[1] in", "  command:*) _describe command commands ;;"]
    for command in commands:
        flags = " ".join(map(specification, command.flags + COMMON_FLAGS))
        lines.append(f"  rest:{command.name}) _arguments {flags} '*: :{'_files' if command.takes_path else ' '}' ;;")
    return "\n".join([*lines, "esac\n"])


def fish_completion(commands: list[Command]) -> str:
    def words(flag: Option) -> list[str]:
        value = ["-rF"] if flag.takes_path else ["-xa", " ".join(flag.choices)] if flag.value else []
        return ["-l", flag.name, *value, "-d", flag.help]

    rows = [["-f"], *map(words, COMMON_FLAGS)]
    no_command = "not __fish_seen_subcommand_from " + " ".join(command.name for command in commands)
    for command in commands:
        chosen = ["-n", f"__fish_seen_subcommand_from {command.name}"]
        rows.append(["-n", no_command, "-a", command.name, "-d", command.summary])
        rows += [chosen + words(flag) for flag in command.flags]
        if command.takes_path:
            rows.append([*chosen, "-F"])
    return "".join(f"complete -c mopsus {shlex.join(row)}\n" for row in rows)


def main(program: str, folder: Path) -> None:
    version, commands = read_help(program)
    folder.mkdir(exist_ok=True)
    (folder / "mopsus.1.gz").write_bytes(gzip.compress(man_page(version, commands).encode(), mtime=0))
    (folder / "mopsus").write_text(bash_completion(commands))
    (folder / "_mopsus").write_text(zsh_completion(commands))
    (folder / "mopsus.fish").write_text(fish_completion(commands))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]))
