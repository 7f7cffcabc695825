//! A source's notes and warnings, on their way to the report.

use std::ops::ControlFlow;

use tinpack::{Builder, Dirt, Error, Feature, Layout, Result, Schema, Sink, Source};
use tinpack_testkit::generate;

/// A map, a triangle, a tetrahedron or a terrain, that has something to say.
struct Talker {
    name: &'static str,
    faces: usize,
}

impl Source for Talker {
    fn name(&self) -> String {
        self.name.into()
    }

    fn is_map(&mut self) -> Result<bool> {
        Ok(self.faces == 0)
    }

    fn fingerprint(&self) -> Option<Vec<u8>> {
        Some(self.name.into())
    }

    fn stream(&mut self, sink: &mut dyn Sink) -> Result<()> {
        sink.note("it has more");
        let mut schema = Schema::default();
        schema.vertex_columns.push("z".into());
        sink.begin(&schema)?;
        sink.warn("it is odd");
        sink.warn("it is odd");
        if self.faces == 0 {
            let mut feature = Feature::default();
            let rim = generate::fan(200).points.into_iter().take(200);
            feature.polygons.push(vec![rim.collect()]);
            return sink.feature(&feature);
        } else if self.faces > 4 {
            let mesh = generate::terrain(self.faces, 1 << 20, 1);
            (0..).zip(mesh.points).try_for_each(|(id, at)| sink.vertex(id, at, &[0.0]))?;
            let mut faces = (0..).zip(mesh.triangles);
            return faces.try_for_each(|(id, face)| sink.face(id, &face.map(u64::from), &[]));
        }
        let corners = [[0.0, 0.0, 0.0], [9.0, 0.0, 0.0], [0.0, 9.0, 0.0], [2.0, 2.0, 9.0]];
        for (id, [x, y, z]) in (0..).zip(corners).take(self.faces.max(3)) {
            sink.vertex(id, [x, y], &[z])?;
        }
        let faces = [[0, 1, 2], [1, 0, 3], [2, 1, 3], [0, 2, 3]];
        (0..).zip(faces).take(self.faces).try_for_each(|(id, face)| sink.face(id, &face, &[]))
    }
}

#[test]
fn every_layout_reports_them_and_a_strict_build_fails_on_a_warning() {
    let (pieces, implicit) = (Layout::Pieces, Layout::Implicit);
    for (layout, faces) in
        [(pieces, 1), (pieces, 0), (implicit, 500), (implicit, 0), (Layout::Optimal, 4)]
    {
        let (builder, source) = (Builder::new().layout(layout), || [Talker { name: "a", faces }]);
        let report = builder.build_to_vec(source()).unwrap().1;
        assert_eq!(report.notes, ["a: it has more"], "{layout} {faces}");
        let warning = report.findings.iter().find(|it| it.dirt == Dirt::Described).unwrap();
        assert_eq!(warning.to_string(), "a: it is odd");
        let error = builder.strict(true).build_to_vec(source()).unwrap_err();
        assert!(matches!(error, Error::Dirty(_)) && error.to_string().contains("a: it is odd"));
    }
}

#[test]
fn tiles_share_a_note_and_a_resumed_build_keeps_it() {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("a.tin");
    let sources = || ["a", "b", "c"].map(|name| Talker { name, faces: 1 });
    let spilling = Builder::new().miniature(128, Some(0));
    let stopping = spilling.clone().progress(|progress| match progress.stage {
        "finishing" => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    });
    stopping.build(sources(), &output).unwrap_err();
    let report = spilling.build(sources(), &output).unwrap();
    assert!(report.resumed > 0);
    assert_eq!(report.notes, ["a and 2 more: it has more"]);
    assert_eq!(report.findings.last().unwrap().to_string(), "a and 2 more: it is odd");
}
