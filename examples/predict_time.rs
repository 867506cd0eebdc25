//! Checks the time model: calibrates it on one slice of a model, and predicts the slicer's estimate for another.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let files = std::env::args_os().skip(1).map(std::fs::read).collect::<Result<Vec<_>, _>>()?;
    let [known, other] = files.as_slice() else {
        return Err("usage: predict_time KNOWN.gcode OTHER.gcode".into());
    };
    let [predicted, stated] = crossfill::internals::predict_seconds(known, other)?;
    println!("{predicted:.0} {stated:.0}");
    Ok(())
}
