//! The library's advice in the terms of the command line. The library itself names no flags.

/// A phrase of the library, and the same with its flags.
const ADVICE: &[(&str, &str)] = &[
    ("give it one with the setting ", "give it one with --set "),
    ("help: add the grid ", "help: add --grid "),
    (":POINTS or the setting ", ":POINTS or --set "),
    ("--> grid:", "--> --grid:"),
    ("the catalogue lists all properties", "`kutta list --properties` shows them all"),
    ("set them, sweep or optimize", "use --set, sweep or optimize"),
    ("it needs the eigenvalues of a problem", "it needs --eigenvalues FILE or --matrix FILE"),
    ("or name the layout `listing`", "or give --from listing"),
    ("another layout may have to be named", "for another layout, try --from"),
    ("or name the layout of the file", "or name the layout with --from"),
    ("so only a method file can hold them", "so only --to toml can write them"),
    ("A conversion gives the optimal", "`kutta convert --to shu-osher` gives the optimal"),
    ("add [claims] or give further ones", "add [claims] or --claim"),
    ("try more starts, or more stages", "try more --starts, or more stages"),
    ("help: make it a requirement", "help: use --require for it"),
    ("only the largest ssp_coefficient can be proved", "--prove goes with --maximize ssp_coefficient"),
    ("a sweep takes one family and a grid", "a sweep takes one family and --grid"),
    ("a stability region can be drawn for any method", "`plot stability` draws any method"),
    ("the design of SSP Runge–Kutta methods searches", "`design ssp-rk --implicit` searches"),
];

pub(super) fn with_flags(text: &str) -> String {
    ADVICE.iter().fold(text.into(), |text, (phrase, flagged)| text.replace(phrase, flagged))
}
