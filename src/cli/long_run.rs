//! What the long searches share: Ctrl-C, the progress bar, checkpoints, shards and the result.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use super::{Exit, check_output, emit, output_file, tell};
use crate::error::{Result, error};
use crate::format::{json, output};
use crate::search::Finding;
use crate::search::job::{Control, Shard, Starts, checkpoint_file};

static STOP: AtomicBool = AtomicBool::new(false);

#[derive(Args)]
pub(super) struct LongRun {
    /// Record finished work in this file, and resume from it
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Do only part K of N of the work, for a job array
    #[arg(long, value_name = "K/N")]
    shard: Option<String>,
}

impl LongRun {
    pub(super) fn shard(&self) -> Result<Shard> {
        self.shard.as_deref().map_or(Ok(Shard::WHOLE), Shard::parse)
    }

    /// Refuses a bad `-o` or checkpoint before anything is written.
    pub(super) fn check_paths(&self, output: Option<&Path>) -> Result<()> {
        check_output(output)?;
        let Some(path) = &self.checkpoint else { return Ok(()) };
        let checkpoint = checkpoint_file(path)?;
        if output_file(output).and_then(|path| output::file_at(path).ok()?) == Some(checkpoint) {
            return Err(error!("the output would replace the checkpoint `{}`", path.display()));
        }
        Ok(())
    }

    /// Runs `work` with a progress bar, which is drawn only on a terminal. The first Ctrl-C ends the
    /// work with what it has; a second ends the process.
    pub(super) fn run(&self, work: impl FnOnce(&Control) -> Result<()>) -> Result<Exit> {
        let on_interrupt = || {
            if STOP.swap(true, Ordering::Relaxed) {
                std::process::exit(Exit::Interrupted as i32);
            }
        };
        // Without a handler Ctrl-C still ends the process, and the checkpoint still holds.
        let _ = ctrlc::set_handler(on_interrupt);
        let bar = ProgressBar::no_length()
            .with_style(ProgressStyle::with_template("{bar:40} {percent}%, {eta} left").expect("valid"));
        let progress = |done, total| {
            bar.set_length(total);
            bar.set_position(done);
            if done + 8 * rayon::current_num_threads() as u64 >= total {
                bar.finish_and_clear();
            }
        };
        let result = work(&Control { checkpoint: self.checkpoint.clone(), stop: &STOP, progress: &progress });
        bar.finish_and_clear();
        if !STOP.load(Ordering::Relaxed) {
            return result.map(|()| Exit::Success);
        }
        tell(result.map_or_else(
            |error| format!("interrupted: {}", error.message()),
            |()| "interrupted: this is the result so far".into(),
        ));
        Ok(Exit::Interrupted)
    }
}

#[derive(Args)]
pub(super) struct Multistart {
    /// The seed of the random starts
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The number of starts [default: 16 for optimize, 100 for design]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    starts: Option<u64>,
    #[command(flatten)]
    pub(super) long_run: LongRun,
}

impl Multistart {
    pub(super) fn starts(&self, default: u64) -> Result<Starts> {
        Ok(Starts { seed: self.seed, numbers: self.long_run.shard()?.of(self.starts.unwrap_or(default)) })
    }
}

#[derive(Args)]
pub(super) struct Outcome {
    /// Write the method, with claims, to this file
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Outcome {
    /// Writes the file, if one is asked for, and prints the report.
    pub(super) fn present(&self, finding: &Finding, is_designed: bool) -> Result<()> {
        if let Some(path) = &self.output {
            emit(Some(path), &finding.to_toml())?;
        }
        match (self.json, &self.output) {
            (_, Some(path)) if path.as_os_str() == "-" => Ok(()),
            (true, _) => emit(None, &json::text(&finding.to_json())),
            (false, None) if is_designed => emit(None, &format!("{}`-o FILE` writes the method.\n", finding.to_text())),
            _ => emit(None, &finding.to_text()),
        }
    }
}
