//! `kutta completions` and `kutta man`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;
use kutta::Result;

use super::{Cli, emit};

/// Print the completion script for a shell
#[derive(Args)]
#[command(after_help = "Example:\n  kutta completions bash > ~/.local/share/bash-completion/completions/kutta")]
pub(super) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "kutta", &mut script);
        emit(None, &String::from_utf8_lossy(&script))
    }
}

/// Print the man page
#[derive(Args)]
#[command(after_help = "Example:\n  kutta man > ~/.local/share/man/man1/kutta.1")]
pub(super) struct ManPage {}

impl ManPage {
    /// One page, with a section for each command.
    pub(super) fn run(self) -> Result<()> {
        let render = || {
            let (mut page, mut program) = (Vec::new(), Cli::command().disable_help_subcommand(true));
            program.build();
            let man = Man::new(program.clone());
            man.render_title(&mut page)?;
            man.render_name_section(&mut page)?;
            man.render_synopsis_section(&mut page)?;
            man.render_extra_section(&mut page)?;
            let commands =
                program.get_subcommands().flat_map(|outer| std::iter::once(outer).chain(outer.get_subcommands()));
            for command in commands {
                let (man, mut part) = (Man::new(command.clone()), Vec::new());
                man.render_synopsis_section(&mut part)?;
                man.render_description_section(&mut part)?;
                man.render_options_section(&mut part)?;
                let title = command.get_bin_name().unwrap_or_default().to_uppercase();
                page.extend(
                    format!(".SH \"{title}\"\n{}", String::from_utf8_lossy(&part).replace(".SH ", ".SS ")).bytes(),
                );
            }
            std::io::Result::Ok(page)
        };
        emit(None, &String::from_utf8_lossy(&render().expect("writing to memory")))
    }
}
