//! Other people's real files, when they are beside the checkout.

use std::fs;

use crate::{fixture, try_rewrite, uniform};

#[test]
fn every_real_file_is_rewritten_passed_through_or_refused() {
    let Ok(folder) = fs::read_dir(fixture("../../shared/corpus")) else {
        return eprintln!("skipped: there is no corpus beside the checkout");
    };
    for path in
        folder.map(|entry| entry.unwrap().path()).filter(|path| path.extension().is_some_and(|it| it != "md"))
    {
        let (name, original) = (path.file_name().unwrap().to_string_lossy(), fs::read(&path).unwrap());
        match try_rewrite(&original, &uniform(25)) {
            Err(error) => assert!(
                name.contains("unlabelled") && error.to_string().contains("labels"),
                "{name}: {error}"
            ),
            Ok((result, _)) if name.contains("vase") || name.contains("no-infill") => {
                assert!(result == original, "{name}")
            }
            Ok((result, summary)) => {
                assert!(summary.layers_rewritten > 0, "{name}");
                assert!((0.15..1.3).contains(&summary.objects[0].line_width_mm), "{name}: {summary:?}");
                let again = try_rewrite(&result, "").unwrap_err();
                assert!(again.to_string().contains("already rewritten"), "{name}: {again}");
            }
        }
    }
}
