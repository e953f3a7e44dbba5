//! The help texts.

use wordpack::Stage;

pub const SHORT_USAGE: &str = "\
Usage: wordpack FILE          writes FILE.wpk
       wordpack -d FILE.wpk   restores FILE
       wordpack < IN > OUT    works as a filter
See wordpack --help for more.
";

pub fn version() -> String {
    format!("wordpack {}\n", env!("CARGO_PKG_VERSION"))
}

/// It fits 80 columns and 24 rows.
pub fn help() -> String {
    let stages: Vec<_> = Stage::all().map(Stage::name).collect();
    format!(
        "\
Examples: wordpack book.txt            writes book.txt.wpk; -d restores it
          tar -I wordpack -cf books.tar.wpk books/
Usage: wordpack [OPTION]... [FILE]...  no FILE, or -: stdin to stdout
  -z, --compress  the default          -d, --decompress
  -t, --test      decode and discard   -l, --list   what .wpk files hold
  -c, --stdout    to standard output   -o, --output FILE
  -k, --keep      the default          --rm         remove inputs when done
  -r, --recursive all files under      -f, --force  overwrite; -dcf is zcat -f
  -s, --stages A,B,...  up to 8, in encoding order; the first is the default:
                  {}
  -1, --fast      as fast as zstd      -3           decodes about as fast as it
  -6              the default: smaller than xz, and faster than gzip
  -9, --best      for archives: the smallest, and ten times as slow both ways
  --long[=SIZE], --patch-from FILE   find repeats far back (512M); in FILE too
  -D, --dictionary FILE   for short texts; --train [--maxdict SIZE] makes one
  -T, --threads N default: all cores   --flush-timeout MS    --rsyncable
  --block-size SIZE     of .wpk files, up to 16M; SIZE as 4096, 64K, 16M, 1G
  --memory SIZE, --max-output SIZE   refuse what needs more; default 1G, none
  --offset SIZE, --length SIZE       with -d: a part; -SIZE is from the end
  --salvage       decode what is intact      --codes FILE    the pair of words
  -b, --bits N    z: the widest code         --index-bits N  for lz78-bits
  --stats, --explain, --compare      figures; steps; a report, in --format F
  -q, --quiet   -v, --verbose   -n, --no-name   -h, --help   -V, --version
",
        stages.join(" ")
    )
}
