//! `cargo xtask`: the workspace's checks, benchmarks and generators.

#![forbid(unsafe_code)]

mod bench;
mod data;
mod fixtures;
mod verify;

use std::process::ExitCode;

use clap::Parser;

/// Checks, benchmarks and fixtures of roadknn
#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Check every method against INE, and INE against plain Dijkstra
    Verify(verify::Args),
    /// Time the methods side by side
    Bench(bench::Args),
    /// Write the generated files of fixtures/ again
    Fixtures,
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Verify(args) => verify::run(&args),
        Task::Bench(args) => bench::run(&args),
        Task::Fixtures => fixtures::run(),
    };
    if let Err(error) = outcome {
        eprintln!("error: {error:#}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
