//! GeoPackage, FlatGeobuf, KML and KMZ, whole and damaged.

use std::fs;

use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Error, Result, Source};
use tinpack_testkit::corpus;
use tinpack_testkit::maps::PlainMap;

const KML: &str = include_str!("written/zones.kml");
const WRITTEN: [(&str, &[u8]); 4] = [
    ("a.gpkg", include_bytes!("written/zones.gpkg")),
    ("a.fgb", include_bytes!("written/zones.fgb")),
    ("a.kml", KML.as_bytes()),
    ("a.kmz", include_bytes!("written/zones.kmz")),
];

fn with<T>(name: &str, bytes: impl AsRef<[u8]>, then: impl FnOnce(InputFile) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), bytes).unwrap();
    then(InputFile::new(folder.path().join(name)))
}

fn stream(mut file: InputFile) -> Result<PlainMap> {
    let mut map = PlainMap::default();
    file.stream(&mut map).map(|()| map)
}

fn refusal(name: &str, bytes: impl AsRef<[u8]>) -> String {
    with(name, bytes, stream).unwrap_err().to_string()
}

#[test]
fn every_format_gives_one_blob_under_any_name() {
    let builder = Builder::new().label("title").columns(["floor"]).strict(true);
    let pack = |name, bytes| with(name, bytes, |file| builder.build_to_vec([file]).unwrap().0);
    let expected = pack("a.fgb", WRITTEN[1].1);
    for (name, bytes) in WRITTEN {
        assert!(pack(name, bytes) == expected && pack("unnamed", bytes) == expected, "{name}");
    }
    let blob = Blob::from_bytes(expected).unwrap();
    assert_eq!(blob.summary().unwrap().crs.as_deref(), Some("EPSG:4326"));
    let answers = blob.locator().unwrap().locate_batch(&[[8.1, 47.1], [8.5, 47.5], [12.5, 47.5]]);
    let answers = answers.unwrap();
    let found = Vec::from_iter(answers.iter().map(|it| it.map(|it| (it.label(), it.value(0)))));
    assert_eq!(found, [Some((Some("Lac Léman"), Some(-2.5))), None, Some((Some("A & <B>"), None))]);
}

#[test]
fn a_damaged_file_is_refused_by_name_or_read() {
    for (name, bytes) in WRITTEN {
        let whole = with(name, bytes, stream).unwrap();
        for length in (0..bytes.len()).step_by(1 + bytes.len() / 300) {
            match with(name, &bytes[..length], stream) {
                Err(error) => assert!(error.to_string().contains(name), "{error}"),
                Ok(map) => assert_eq!(map, whole, "{name} cut to {length}"),
            }
        }
        for at in (0..bytes.len()).step_by(1 + bytes.len() / 1000) {
            let mut damaged = bytes.to_vec();
            damaged[at] ^= [0xff, 0x80, 1][at % 3];
            let result = with(name, damaged, stream);
            assert!(
                matches!(result, Ok(_) | Err(Error::Input { .. })),
                "{name} at {at}: {result:?}"
            );
        }
    }
}

#[test]
fn a_fault_has_its_place() {
    let at = |bytes: &[u8]| bytes.windows(8).rposition(|it| it == 13f64.to_le_bytes()).unwrap();
    for ((name, bytes), place) in WRITTEN.into_iter().zip(["feature 1", "byte "]) {
        let mut damaged = bytes.to_vec();
        damaged[at(bytes)..][..8].copy_from_slice(&f64::NAN.to_le_bytes());
        let message = refusal(name, damaged);
        assert!(message.contains(place) && message.contains("NaN"), "{message}");
    }
    let line = 1 + KML[..KML.find("9,48").unwrap()].matches('\n').count();
    let message = refusal("a.kml", KML.replace("9,48", "9;48"));
    assert!(message.contains(&format!("line {line}: \"9;48")), "{message}");
}

#[test]
fn a_feature_past_the_budget_is_refused() {
    for (name, bytes) in WRITTEN {
        let error = with(name, bytes, |file| stream(file.memory(2000))).unwrap_err();
        assert!(error.to_string().contains("--memory"), "{error}");
    }
}

#[test]
fn kml_reads_the_same_however_it_is_saved() {
    let latin = KML.replace("utf-8", "ISO-8859-1");
    let forms: [Vec<u8>; 6] = [
        format!("\u{feff}{}", KML.replace('\n', "\r\n")).into(),
        format!("\u{feff}{KML}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        latin.chars().map(|letter| letter as u8).collect(),
        KML.replace("é", "&#233;").replace("A &amp; &lt;B&gt;", "<![CDATA[A & <B>]]>").into(),
        KML.replace(",4", " , 4").replace("<coordinates>", "<coordinates>\n\t").into(),
        KML.replace("Polygon>", "kml:Polygon>").into(),
    ];
    let expected = with("a.kml", KML, stream).unwrap();
    for (number, form) in forms.into_iter().enumerate() {
        assert_eq!(with("a.kml", form, stream).unwrap(), expected, "form {number}");
    }
}

#[test]
fn a_folder_of_kml_is_a_layer_and_a_link_outside_is_not_followed() {
    let line = "<Placemark><LineString><coordinates>0,0 1,1</coordinates></LineString></Placemark>";
    let folder =
        |name: &str, count| format!("<Folder><name>{name}</name>{}</Folder>", line.repeat(count));
    let link = "<NetworkLink><Link><href>a.kml</href></Link></NetworkLink>";
    let text = format!("<kml>{}{}{link}</kml>", folder("North", 1), folder("South", 2));
    let count =
        |layer| with("a.kml", &text, |file| stream(file.layer(layer))).map(|it| it.features.len());
    assert_eq!((count("north").unwrap(), count("2").unwrap()), (1, 2));
    assert!(count("East").unwrap_err().to_string().contains("1 \"North\", 2 \"South\""));
    let (_, report) = with("a.kml", &text, |file| Builder::new().build_to_vec([file])).unwrap();
    assert_eq!(report.faces, 3);
    assert!(report.notes[0].contains("--layer picks one"));
    assert!(report.findings.iter().any(|it| it.to_string().contains("was not followed")));
}

#[test]
fn real_maps_build_with_no_option() {
    for (name, features) in [("more/countries.fgb", 179), ("more/FirUir_EAD.zip", 336)] {
        let Some(path) = corpus(name) else { return };
        let (bytes, report) = Builder::new().build_to_vec([InputFile::new(path)]).unwrap();
        assert_eq!(report.faces, features);
        Blob::from_bytes(bytes).unwrap().verify().unwrap();
    }
}
