//! `generate`: the man page and shell completions, made from the help.

use std::io;

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::args::{Cli, Generated};
use crate::terminal;

pub(crate) fn run(what: Generated) -> anyhow::Result<()> {
    let mut out: Vec<u8> = Vec::new();
    let mut complete =
        |shell| clap_complete::generate(shell, &mut Cli::command(), "subseq", &mut out);
    match what {
        Generated::Bash => complete(Shell::Bash),
        Generated::Elvish => complete(Shell::Elvish),
        Generated::Fish => complete(Shell::Fish),
        Generated::Powershell => complete(Shell::PowerShell),
        Generated::Zsh => complete(Shell::Zsh),
        Generated::Man => man_page(&mut out)?,
    }
    Ok(terminal::print(&out)?)
}

/// One page, with a section that holds the help of each command.
fn man_page(out: &mut Vec<u8>) -> io::Result<()> {
    let mut cli = Cli::command().disable_help_subcommand(true).term_width(72);
    cli.build();
    let man = Man::new(cli.clone());
    man.render_title(out)?;
    man.render_name_section(out)?;
    man.render_synopsis_section(out)?;
    man.render_description_section(out)?;
    let mut verbatim = |heading: &str, text: String| {
        let mut roff = clap_mangen::roff::Roff::new();
        roff.control("SH", [heading]).control("nf", []);
        roff.text([clap_mangen::roff::roman(text)]).control("fi", []).to_writer(out)
    };
    verbatim("OVERVIEW", cli.get_after_help().map(ToString::to_string).unwrap_or_default())?;
    cli.get_subcommands_mut().try_for_each(|command| {
        verbatim(&command.get_name().to_uppercase(), command.render_long_help().to_string())
    })
}
