use super::*;

const PROFILE: &str = "[density]\nkind = 'points'\npath = 'fea.csv'\n";

fn gradient([u, v, w]: [f64; 3]) -> f64 {
    10.0 + 10.0 * (u + v + w)
}

/// The points are written in metres, in a box of other proportions than the object's.
fn interpolated(points: impl Iterator<Item = [f64; 3]>, value: impl Fn([f64; 3]) -> f64) -> Fields {
    let row = |[u, v, w]: [f64; 3]| {
        format!("{},{},{},{}\n", 0.08 * u - 1.0, 0.05 * v, 0.03 * w + 2.0, value([u, v, w]))
    };
    Folder::new().write("fea.csv", points.map(row).collect::<String>()).load(PROFILE)
}

#[test]
fn a_linear_field_comes_back_from_any_spread_of_points() {
    let two_sheets = scattered(600).map(|[u, v, w]| [u, v, w.round()]);
    let one_cluster = scattered(300).map(|at| at.map(|part| part / 20.0));
    let spreads: [Vec<[f64; 3]>; 5] =
        [vec![], vec![[0.5; 3]; 40], scattered(2000).collect(), two_sheets.collect(), one_cluster.collect()];
    for (index, spread) in spreads.into_iter().enumerate() {
        let error = worst_error(field(&interpolated(corners().chain(spread), gradient), ""), 1.0, gradient);
        assert!(error < 0.02, "spread {index} is off by {error}");
    }
}

#[test]
fn a_curved_field_comes_back_closely() {
    let wave = |[u, v, w]: [f64; 3]| 25.0 + 10.0 * (5.0 * u).sin() * (4.0 * v).cos() + 5.0 * w * w;
    let error = worst_error(field(&interpolated(corners().chain(scattered(8000)), wave), ""), 1.0, wave);
    assert!(error < 0.6, "off by {error}");
}

#[test]
fn a_step_does_not_overshoot() {
    let step = |[u, ..]: [f64; 3]| if u < 0.5 { 10.0 } else { 40.0 };
    let fields = interpolated(corners().chain(scattered(3000)), step);
    assert!(voxels(field(&fields, ""), &grid(0.5)).iter().all(|value| (9.999..=40.001).contains(value)));
    assert_close(value_at(&fields, [0.3, 0.5, 0.5]), 10.0, "before it");
    assert_close(value_at(&fields, [0.7, 0.5, 0.5]), 40.0, "after it");
}

#[test]
fn an_uneven_grid_is_interpolated_along_its_lines() {
    let text = "x,y,value\n0,0,10\n1,0,40\n4,0,10\n0,1,20\n1,1,20\n4,1,20";
    let fields = Folder::new().write("fea.csv", text).load(PROFILE);
    assert_close(value_at(&fields, [0.625, 0.5, 0.3]), 22.5, "mid-cell");
}

#[test]
fn points_on_a_line_or_in_one_place_still_give_a_field() {
    let folder = Folder::new();
    for text in ["1,2,3,25", "0,0,0,10\n0,0,5,40", "0,0,0,10\n1,1,1,20\n3,3,3,40", "0,0,20\n0,0,30"] {
        assert_close(value_at(&folder.write("fea.csv", text).load(PROFILE), [0.5; 3]), 25.0, text);
    }
}

#[test]
fn finds_its_columns_as_solvers_name_them() {
    let folder = Folder::new();
    for (header, layout, keys) in [
        ("", "X,Y,Z,V", ""),
        ("Results, load case 2\n\nX,Y,Z,Value\nmm,mm,mm,%", "X,Y,Z,V", ""),
        ("Nodes,8,Fields,1\nvalue;Z;y;x", "V;Z;Y;X", ""),
        ("Node Number\tX Location (mm)\tY Location (mm)\tZ Location (mm)\tStress (MPa)", "7\tX\tY\tZ\tV", ""),
        ("\"T\",\"Mises\",\"Points:0\",\"Points:1\",\"Points:2\"", "300,V,X,Y,Z", "field = 'mises'"),
        ("% Model: pad.mph\n% Nodes: 8\n% x  y  z  solid.mises (N/m^2)", "X  Y  Z  V", ""),
        ("Part,Node Label,COORD.COOR1,COORD.COOR2,COORD.COOR3,S.Mises", "PAD-1,7,X,Y,Z,V", ""),
        (",x_mm,y_mm,z_mm,strain,stress [MPa]", "0,X,Y,Z,1,V", "field = 'stress'"),
        ("Node,X (mm),Y (mm),Z (mm),Value", "7,X,Y,Z,V,,", ""),
    ] {
        let rows = corners().map(|[x, y, z]| {
            let numbers = [("X", x), ("Y", y), ("Z", z), ("V", 10.0 + 4.0 * x + 8.0 * y + 16.0 * z)];
            numbers
                .iter()
                .fold(layout.to_owned(), |row, (letter, number)| row.replace(letter, &number.to_string()))
        });
        folder.write("fea.csv", format!("{header}\n{}\n", rows.collect::<Vec<_>>().join("\n")));
        assert_close(value_at(&folder.load(&format!("{PROFILE}{keys}")), [0.1, 0.2, 0.7]), 23.2, header);
    }
}

#[test]
fn what_is_ambiguous_or_broken_is_refused() {
    let folder = Folder::new();
    for (text, keys, expected) in [
        ("x,y,a,b\n0,0,1,2", "", "several fields (`a`, `b`); choose one in the profile"),
        ("x,y,stress\n0,0,1", "field = 'stres'", "no field called `stres`; did you mean `stress`?"),
        ("r,phi,value\n0,0,1", "", "no x and y among the columns `r`, `phi`, `value`"),
        ("1,0,0,0,10", "", "fea.csv:1: the columns have no names"),
        ("x,y,value\n0,0,1\n1,1,", "", "fea.csv:3: an empty cell in column 3 is not a number"),
        ("x,y,value\n0,0,1\n1,1,inf", "", "fea.csv:3: `inf` in column 3 is not a finite number"),
        ("x,y,value\n0,0,1\n1,1,2,5", "", "fea.csv:3: this row has more than 3 cells"),
        ("x,y,value\n", "", "it holds no points"),
    ] {
        folder.write("fea.csv", text).assert_refused(&format!("{PROFILE}{keys}"), expected);
    }
}

#[test]
fn guesses_come_with_a_warning() {
    let fields = Folder::new().write("fea.csv", "x,y,z\n0,0,10\n1,0,30\nTotal,,40").load(PROFILE);
    assert_close(value_at(&fields, [0.5; 3]), 20.0, "between the two");
    assert!(fields.warnings()[0].contains("z is taken as the value"));
    assert!(fields.warnings()[1].contains("rows with no position (1, from line 4) were skipped"));
}
