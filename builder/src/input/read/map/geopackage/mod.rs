//! GeoPackage: an SQLite file, whose own tables say which of the others hold features.

mod columns;
mod sqlite;
mod wkb;

use self::columns::Column;
use self::sqlite::{Database, Value};
use super::cursor::DAMAGED;
use super::passed::listed;
use super::shape::Shapes;
use crate::input::read::bytes::input::Input;
use crate::input::read::choose::choose;
use crate::{Error, Place, Result, Schema, Sink};

/// The most rows in a table that describes the others.
const MAX_LISTED: usize = 1 << 16;
/// The table of tables starts on the first page.
const SCHEMA_ROOT: u64 = 1;

pub fn recognise(head: &[u8]) -> Result<bool> {
    let is_marked = head.get(68..70) == Some(b"GP");
    let has_tables = || memchr::memmem::find(head, b"gpkg_contents").is_some();
    Ok(head.starts_with(sqlite::MAGIC) && (is_marked || has_tables()))
}

struct Package {
    database: Database,
    /// Each table's name, first page and SQL. A view has no page.
    tables: Vec<(String, u64, String)>,
}

impl Package {
    fn open(input: Input) -> Result<Self> {
        let mut database = Database::open(input)?;
        let mut tables = Vec::new();
        database.scan(SCHEMA_ROOT, &mut |_, row| {
            if let [kind, name, _, root, sql] = &row[..]
                && ["table", "view"].contains(&&*kind.text())
                && tables.len() < MAX_LISTED
            {
                tables.push((name.text(), root.text().parse().unwrap_or(0), sql.text()));
            }
            Ok(())
        })?;
        Ok(Self { database, tables })
    }

    fn error(&self, cause: String, remedy: &str) -> Error {
        self.database.input.error(Place::Whole, cause, remedy)
    }

    fn find(&self, table: &str) -> Option<&(String, u64, String)> {
        self.tables.iter().find(|(name, ..)| name.eq_ignore_ascii_case(table))
    }

    /// A table's first page and its columns, and where those that are `wanted` are among them.
    fn table<const N: usize>(
        &self,
        name: &str,
        wanted: [&str; N],
    ) -> Result<(u64, Vec<Column>, [usize; N])> {
        let (root, columns) = match self.find(name) {
            Some((_, 0, _)) => {
                let remedy = "copy it to a table with `ogr2ogr new.gpkg FILE LAYER`";
                return Err(self.error(format!("the layer {name:?} is a view"), remedy));
            }
            Some((_, root, sql)) => (*root, columns::parse(sql).unwrap_or_default()),
            None => return Err(self.error(format!("there is no table {name:?}"), DAMAGED)),
        };
        let mut places = [0; N];
        for (place, wanted) in places.iter_mut().zip(wanted) {
            let missing = || self.error(format!("{name:?} has no column {wanted:?}"), DAMAGED);
            let found = columns.iter().position(|it| it.name.eq_ignore_ascii_case(wanted));
            *place = found.ok_or_else(missing)?;
        }
        Ok((root, columns, places))
    }

    /// Some columns of a small table, as text. A table that is not there has no rows.
    fn select<const N: usize>(
        &mut self,
        name: &str,
        wanted: [&str; N],
    ) -> Result<Vec<[String; N]>> {
        let mut rows = Vec::new();
        if self.find(name).is_some() {
            let (root, columns, places) = self.table(name, wanted)?;
            self.database.scan(root, &mut |id, mut row| {
                columns::complete(&columns, id, &mut row);
                rows.extend((rows.len() < MAX_LISTED).then(|| places.map(|at| row[at].text())));
                Ok(())
            })?;
        }
        Ok(rows)
    }

    fn crs(&mut self, id: &str) -> Result<Option<String>> {
        const TABLE: &str = "gpkg_spatial_ref_sys";
        let wanted = ["srs_id", "organization", "organization_coordsys_id", "definition"];
        let all = self.select(TABLE, wanted)?;
        let Some([_, authority, code, wkt]) = all.into_iter().find(|row| row[0] == id) else {
            return Ok(None);
        };
        if authority.eq_ignore_ascii_case("EPSG") {
            return Ok(Some(format!("EPSG:{code}")));
        }
        // A system that only WKT 2 can express is in a column of its own.
        let newer = self.select(TABLE, ["srs_id", "definition_12_063"]).unwrap_or_default();
        let newer = newer.into_iter().filter(|row| row[0] == id).map(|[_, wkt]| wkt);
        let is_defined = |wkt: &String| wkt.contains('[') && !wkt.contains("[\"Undefined");
        Ok([wkt].into_iter().chain(newer).find(is_defined))
    }

    /// The name, the geometry column and the CRS's id of the layer to read.
    fn layer(&mut self, wanted: Option<&str>, sink: &mut dyn Sink) -> Result<[String; 3]> {
        let about = ["table_name", "column_name", "srs_id", "geometry_type_name"];
        let layers = self.select("gpkg_geometry_columns", about)?;
        if layers.is_empty() {
            let remedy = "if it has a raster, convert that with `gdal_translate FILE new.tif`";
            return Err(self.error("it has no layer of features".to_owned(), remedy));
        }
        let names = Vec::from_iter(layers.iter().map(|[name, ..]| name.clone()));
        let mut usable = layers.iter().filter(|it| !it[3].to_ascii_uppercase().ends_with("POINT"));
        let only = usable.next().filter(|_| usable.next().is_none()).map(|[name, ..]| &**name);
        let chosen =
            choose(&self.database.input, &names, wanted.or(only), ["layer", "layers", "--layer"])?;
        let [name, geometry, crs, _] = layers[chosen].clone();
        let contents = self.select("gpkg_contents", ["table_name"])?.into_iter().flatten();
        let others = Vec::from_iter(contents.filter(|other| *other != name));
        if wanted.is_none() && !others.is_empty() {
            sink.note(&format!("read the layer {name:?}, and passed over {}", listed(&others)));
        }
        Ok([name, geometry, crs])
    }
}

pub fn read(input: Input, layer: Option<&str>, sink: &mut dyn Sink) -> Result<()> {
    if input.beside("gpkg-wal")?.is_some_and(|log| log.length() != Some(0)) {
        let cause = "some of its changes are still in the -wal file beside it";
        let remedy = "close it in the program that has it open, or open and close it with ogrinfo";
        return Err(input.error(Place::Whole, cause, remedy));
    }
    let (file, mut shapes) = (input.name().to_owned(), Shapes::new(input.memory, sink));
    let mut package = Package::open(input)?;
    let [name, geometry, crs] = package.layer(layer, sink)?;
    sink.begin(&Schema { crs: package.crs(&crs)?, ..Schema::default() })?;
    let (root, columns, [geometry]) = package.table(&name, [&geometry])?;
    let mut count = 0;
    package.database.scan(root, &mut |id, mut row| {
        columns::complete(&columns, id, &mut row);
        let shape = match &row[geometry] {
            Value::Blob(bytes) => wkb::parse(bytes, &mut shapes),
            _ => Ok(None),
        };
        let mut feature = shape
            .and_then(|shape| shapes.feature(shape))
            .map_err(|(cause, remedy)| Error::input(&file, Place::Feature(count), cause, remedy))?;
        let others = columns.iter().zip(&row).enumerate().filter(|&(at, _)| at != geometry);
        feature.properties =
            others.map(|(_, (it, value))| (it.name.clone(), value.text())).collect();
        count += 1;
        sink.feature(&feature)
    })?;
    shapes.passed.tell(sink);
    Ok(())
}
