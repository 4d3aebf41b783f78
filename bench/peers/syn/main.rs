//! `peer-syn FILE...` prints the seconds that syn spent parsing the files, from memory. Each tree
//! is dropped, off the clock, before the next file. With `--accepted`, it lists the files that parse.

use std::time::{Duration, Instant};

fn main() -> Result<(), String> {
    let mut paths = std::env::args().skip(1).peekable();
    let listing = paths.next_if_eq("--accepted").is_some();
    let mut total = Duration::ZERO;
    for path in paths {
        let text = std::fs::read_to_string(&path).map_err(|error| format!("{path}: {error}"))?;
        let start = Instant::now();
        let tree = syn::parse_file(&text);
        total += start.elapsed();
        match tree {
            Ok(_) if listing => println!("{path}"),
            Err(error) if !listing => return Err(format!("{path}: {error}")),
            _ => {}
        }
    }
    if !listing {
        println!("{:.6}", total.as_secs_f64());
    }
    Ok(())
}
