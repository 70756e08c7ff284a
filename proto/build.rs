//! Generates the Rust side of the API, as it is and as it was released, with no need for `protoc`.

use prost::Message;
use std::{env, error::Error, fs, path::PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    for (name, root) in [("current", "."), ("released", "released")] {
        println!("cargo::rerun-if-changed={root}/mpscl");
        let descriptors =
            protox::compile(["mpscl/v1/batches.proto", "mpscl/v1/work.proto"], [root])?;
        let out = PathBuf::from(env::var("OUT_DIR")?).join(name);
        fs::create_dir_all(&out)?;
        fs::write(out.join("descriptors.bin"), descriptors.encode_to_vec())?;
        tonic_prost_build::configure()
            .btree_map(".")
            .out_dir(out)
            .compile_fds(descriptors)?;
    }
    Ok(())
}
