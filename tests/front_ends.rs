//! Compiles the two front ends outside the library, where only its public items can be named. Their modules have
//! other names here, so that neither can reach the other. There is nothing to run.

#![allow(dead_code)]

#[path = "../src/cli/mod.rs"]
mod command_line;
#[path = "../src/python/mod.rs"]
mod extension;
