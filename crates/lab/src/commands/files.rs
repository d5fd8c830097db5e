//! The two files of a command that turns one into the other.

use std::path::PathBuf;

use nieder_shell::output::{Output, OutputArgs, Target};
use nieder_shell::{About, Context, Result, input::Input};

#[derive(clap::Args)]
pub(super) struct Files {
    #[command(flatten)]
    pub(super) out: OutputArgs,

    /// The file to read [default: standard input]
    input: Option<PathBuf>,
}

impl Files {
    /// Runs `work` from the input to the `target`. With no `label`, it shows its own progress.
    pub(super) fn convert(
        &self,
        label: Option<&str>,
        target: Target,
        cx: &Context,
        work: impl FnOnce(&mut Input, &mut Output) -> Result<()>,
    ) -> Result<()> {
        let (mut input, mut output) = (cx.open(self.input.as_deref())?, cx.create(target)?);
        label.inspect(|label| input.show_progress(label, Some(&output)));
        work(&mut input, &mut output).about(input.name())?;
        output.finish()
    }
}
