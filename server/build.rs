//! Builds the console for WebAssembly and prepares its assets, so that `cargo build` gives one complete binary.

use std::error::Error;
use std::fmt::Write as _;
use std::io::Write as _;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use sha2::{Digest, Sha256};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const WASM_TARGET: &str = "wasm32-unknown-unknown";

fn main() -> ExitCode {
    match build() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn build() -> Result<()> {
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("..");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let is_release = env::var("PROFILE")? == "release";
    for input in ["app", "frontend", "model/src", "style", "Cargo.toml", "Cargo.lock"] {
        println!("cargo::rerun-if-changed={}", root.join(input).display());
    }

    let module = compile(&root, &out, is_release)?;
    let mut bindings = wasm_bindgen_cli_support::Bindgen::new();
    bindings.input_path(module).web(true)?.typescript(false).remove_name_section(true).remove_producers_section(true);
    bindings.out_name("console").generate(&out)?;

    let mut table = Table { out: &out, is_release, source: String::new() };
    let module = table.add("MODULE", "wasm", "application/wasm", &fs::read(out.join("console_bg.wasm"))?)?;
    // The script starts the module itself, so that no page needs an inline script for it.
    let start = format!("\n__wbg_init({{ module_or_path: new URL('{module}', import.meta.url) }});\n");
    table.add("SCRIPT", "js", "text/javascript", (fs::read_to_string(out.join("console.js"))? + &start).as_bytes())?;
    table.add("STYLE", "css", "text/css", stylesheet(&root.join("style"))?.as_bytes())?;
    table.add("ICON", "svg", "image/svg+xml", &fs::read(root.join("style/icon.svg"))?)?;
    Ok(fs::write(out.join("assets.rs"), table.source)?)
}

/// Runs a second cargo, in a target folder of its own since this one is locked.
fn compile(root: &Path, out: &Path, is_release: bool) -> Result<PathBuf> {
    // OUT_DIR is <target>/<profile>/build/<package>/out. Sharing the folder spares clippy and tests a build each.
    let target = out.ancestors().nth(4).unwrap_or(out).join("wasm");
    let profile = if is_release { "wasm-release" } else { "wasm-quick" };
    let mut cargo = Command::new("bash");
    cargo.current_dir(root).arg("scripts/with-wasm");
    cargo.args(["cargo", "build", "--package", "rolecall-frontend", "--target", WASM_TARGET, "--profile", profile]);
    cargo.arg("--target-dir").arg(&target);
    // These describe the build of the server, and would misdirect the build of the console.
    let inherited = [
        "RUSTC",
        "RUSTDOC",
        "RUSTFLAGS",
        "CARGO_CFG_",
        "CARGO_ENCODED_",
        "CARGO_FEATURE_",
        "CARGO_BUILD_",
        "CLIPPY_",
        "LD_LIBRARY_PATH",
    ];
    for (name, _) in env::vars_os() {
        if inherited.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            cargo.env_remove(name);
        }
    }
    if !cargo.status()?.success() {
        return Err("the console could not be built; the cause is above".into());
    }
    Ok(target.join(WASM_TARGET).join(profile).join("rolecall_frontend.wasm"))
}

/// The sheets that `index.css` imports, as one.
fn stylesheet(folder: &Path) -> Result<String> {
    let index = fs::read_to_string(folder.join("index.css"))?;
    let imports = index.lines().filter_map(|line| line.strip_prefix("@import \"")?.strip_suffix("\";"));
    let read =
        |name: &str| fs::read_to_string(folder.join(name)).map_err(|error| format!("style/{name}: {error}").into());
    imports.map(read).collect()
}

/// The Rust source that embeds the assets.
struct Table<'a> {
    out: &'a Path,
    is_release: bool,
    source: String,
}

impl Table<'_> {
    /// Adds an asset with its compressed forms, and returns its name, which holds a hash of its content.
    fn add(&mut self, constant: &str, extension: &str, media_type: &str, bytes: &[u8]) -> Result<String> {
        let name = format!("rolecall-{}.{extension}", hex::encode(&Sha256::digest(bytes)[..8]));
        let mut gzip =
            flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(if self.is_release { 9 } else { 1 }));
        gzip.write_all(bytes)?;
        let mut forms = vec![("gzip", gzip.finish()?), ("identity", bytes.to_vec())];
        if self.is_release {
            let mut brotli = brotli::CompressorWriter::new(Vec::new(), 1 << 16, 11, 22);
            brotli.write_all(bytes)?;
            forms.insert(0, ("br", brotli.into_inner()));
        }
        write!(
            self.source,
            "const {constant}: Asset = Asset {{ name: {name:?}, media_type: {media_type:?}, forms: &["
        )?;
        for (encoding, bytes) in forms {
            let path = self.out.join(format!("{constant}.{encoding}"));
            fs::write(&path, bytes)?;
            write!(self.source, "({encoding:?}, include_bytes!({path:?})),")?;
        }
        writeln!(self.source, "] }};")?;
        Ok(name)
    }
}
