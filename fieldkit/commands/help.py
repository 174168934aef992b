"""Help and usage errors in the reader's language; typer's own are English only."""

from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from fieldkit.core import registry
from fieldkit.core.errors import InputError
from fieldkit.core.language import _


class TranslatedCommand(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        parameters: list[Any] = list(self.params)
        arguments = [each for each in parameters if each.param_type_name == "argument"]
        names = [each.metavar if each.required else f"[{each.metavar}]" for each in arguments]
        _write_opening(formatter, ctx.command_path, " ".join([*names, _("[OPTIONS]")]), self.help)
        sections = {_("Arguments"): [(each.metavar, _(each.help)) for each in arguments]}
        for option in parameters:
            if option.param_type_name == "option":
                flags = " / ".join([*option.opts, *option.secondary_opts])
                title = _(option.rich_help_panel) if option.rich_help_panel else _("Options")
                sections.setdefault(title, []).append((f"{flags} {option.metavar or ''}".strip(), _(option.help)))
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)


class TranslatedGroup(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        _write_opening(formatter, ctx.command_path, _("COMMAND [OPTIONS]"), self.help)
        with formatter.section(_("Commands")):
            formatter.write_dl([(name, _(command.help or "")) for name, command in self.commands.items()])
        with formatter.section(_("Each analysis is also a command")):
            formatter.write_text(", ".join(registry.analyses()))
        formatter.write_paragraph()
        formatter.write_text(_("fieldkit COMMAND --help explains one; fieldkit --version gives the version."))

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args[0] not in self.commands:
            from fieldkit.core.spelling import suggestion

            hint = suggestion(args[0], [*self.commands, *registry.analyses()])
            raise InputError(_("{name} is not a command. {hint}", name=args[0], hint=hint))
        return super().resolve_command(ctx, args)


def usage_fault(error: typer.TyperException) -> str:
    """What is wrong with a command line, and where its help is."""
    parameter, option = getattr(error, "param", None), getattr(error, "option_name", None)
    context = getattr(error, "ctx", None)
    kind = type(error).__name__
    if kind == "NoSuchOption":
        fault = _("{name} is not an option.", name=option)
    elif kind == "MissingParameter" and parameter:
        fault = _("{name} is missing.", name=parameter.metavar or parameter.opts[0])
    elif option or parameter:
        fault = _("{name} needs a valid value.", name=option or (parameter and parameter.opts[0]))
    else:
        fault = _("The command line was not understood ({cause}). Put names with spaces in quotes.", cause=error)
    return _("{fault} See {command} --help.", fault=fault, command=context.command_path if context else "fieldkit")


def _write_opening(formatter: Any, command: str, usage: str, summary: str | None) -> None:
    formatter.write_usage(command, usage, prefix=_("Usage:") + " ")
    formatter.write_paragraph()
    formatter.write_text(_(summary) if summary else "")
