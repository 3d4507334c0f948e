//! Small files of each format, made here so that what they hold is known.

use std::fmt::Write as _;
use std::io::Write as _;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use wardrop_network::Model;
use wardrop_network::settings::Class;
use wardrop_network::sketch::Sketch;

/// Zones 1, 2 and 3 in a row, 1 km apart at 36 km/h, with a way back only from 2 to 1.
pub fn three_zones() -> Model {
    let mut sketch = Sketch::default();
    for (node, x) in [("1", 500_000.0), ("2", 501_000.0), ("3", 502_000.0)] {
        sketch.place(node, x, 0.0);
        sketch.zone(node);
    }
    for (id, from, to) in [("=a", "1", "2"), ("-7", "2", "3"), ("007", "2", "1")] {
        sketch.link(id, from, to, 1_000.0).km_per_hour(36.0).0.toll = 1.5;
    }
    sketch.model.network.crs = "EPSG:32619".into();
    sketch.model.settings.classes.push(Class::named("truck"));
    sketch.model.settings.classes.iter_mut().for_each(|class| class.ignores_tolls = true);
    sketch.demand("1", "3", 20.0, 25_200.0, 27_000.0);
    sketch.model
}

type Tags = Vec<(String, String)>;

fn tags(text: &str) -> Tags {
    let pairs = text.split(' ').filter_map(|pair| pair.split_once('='));
    pairs.map(|(key, value)| (key.into(), value.into())).collect()
}

/// An OpenStreetMap extract, in metres from where the equator meets 10° east.
#[derive(Clone, Default)]
pub struct Map {
    nodes: Vec<(i64, [i64; 2], Tags)>,
    ways: Vec<(i64, Vec<i64>, Tags)>,
    relations: Vec<(Vec<Member>, Tags)>,
}

/// Whether it is a way, its id and its role.
type Member = (bool, i64, &'static str);

impl Map {
    pub fn degrees(east: f64, north: f64) -> [f64; 2] {
        [10.0 + east / 111_195.0, north / 111_195.0]
    }

    pub fn node(&mut self, id: i64, east: f64, north: f64, text: &str) -> &mut Map {
        let units = Map::degrees(east, north).map(|degrees| (degrees * 1e7).round() as i64);
        self.nodes.retain(|node| node.0 != id);
        self.nodes.push((id, units, tags(text)));
        self
    }

    pub fn way(&mut self, id: i64, nodes: &[i64], text: &str) -> &mut Map {
        self.ways.retain(|way| way.0 != id);
        self.ways.push((id, nodes.into(), tags(text)));
        self
    }

    /// `via` is whether it is a way, and its id.
    pub fn restrict(&mut self, from: i64, via: (bool, i64), to: i64, text: &str) -> &mut Map {
        let members = vec![(true, from, "from"), (via.0, via.1, "via"), (true, to, "to")];
        self.relations.push((members, tags(&format!("type=restriction {text}"))));
        self
    }

    /// Ways 10 to 40 run 300 m in to node 5 from the west, north, east and south.
    pub fn crossroads() -> Map {
        let mut map = Map::default();
        map.node(5, 0.0, 0.0, "");
        for (id, east, north) in
            [(1, -300.0, 0.0), (2, 0.0, 300.0), (3, 300.0, 0.0), (4, 0.0, -300.0)]
        {
            let kind = if id % 2 == 1 { "highway=primary" } else { "highway=residential" };
            map.node(id, east, north, "").way(10 * id, &[id, 5], kind);
        }
        map
    }

    pub fn xml(&self) -> Vec<u8> {
        let mut xml = String::from("<?xml version='1.0'?>\n<osm version='0.6'>\n");
        let mut add = |name: &str, attributes: String, children: String, tags: &Tags| {
            let tags: String =
                tags.iter().map(|(k, v)| format!("<tag k='{k}' v='{v}'/>")).collect();
            writeln!(xml, "<{name} {attributes}>{children}{tags}</{name}>").unwrap();
        };
        for (id, place, tags) in &self.nodes {
            let [lon, lat] = place.map(|units| units as f64 / 1e7);
            add("node", format!("id='{id}' lat='{lat}' lon='{lon}'"), String::new(), tags);
        }
        for (id, nodes, tags) in &self.ways {
            let nodes = nodes.iter().map(|node| format!("<nd ref='{node}'/>")).collect();
            add("way", format!("id='{id}'"), nodes, tags);
        }
        for (members, tags) in &self.relations {
            let members = members.iter().map(|&(is_way, id, role)| {
                format!(
                    "<member type='{}' ref='{id}' role='{role}'/>",
                    ["node", "way"][is_way as usize]
                )
            });
            add("relation", "id='1'".into(), members.collect(), tags);
        }
        (xml + "</osm>\n").into()
    }

    pub fn pbf(&self, packed: bool) -> Vec<u8> {
        let mut strings = vec![String::new()];
        let mut string = |text: &str| {
            strings.push(text.into());
            strings.len() as u64 - 1
        };
        let mut pairs = Vec::new();
        for (_, _, tags) in &self.nodes {
            pairs.extend(
                tags.iter().flat_map(|(key, value)| [string(key), string(value)]).chain([0]),
            );
        }
        let of_nodes =
            |tag, part: fn(&(i64, [i64; 2], Tags)) -> i64| steps(tag, self.nodes.iter().map(part));
        let dense = [
            of_nodes(1, |n| n.0),
            of_nodes(8, |n| n.1[1]),
            of_nodes(9, |n| n.1[0]),
            list(10, pairs),
        ];
        let mut groups = field(2, &field(2, &dense.concat()));
        for (id, nodes, tags) in &self.ways {
            let way = [
                number(1, *id as u64),
                tag_lists(tags, &mut string),
                steps(8, nodes.iter().copied()),
            ];
            groups.extend(field(2, &field(3, &way.concat())));
        }
        for (members, tags) in &self.relations {
            let relation = [
                tag_lists(tags, &mut string),
                list(8, members.iter().map(|member| string(member.2))),
                steps(9, members.iter().map(|member| member.1)),
                list(10, members.iter().map(|member| member.0.into())),
            ];
            groups.extend(field(2, &field(4, &relation.concat())));
        }
        let table: Vec<u8> = strings.iter().flat_map(|text| field(1, text.as_bytes())).collect();
        let header = pbf_block("OSMHeader", &field(4, b"DenseNodes"), packed);
        [header, pbf_block("OSMData", &[field(1, &table), groups].concat(), packed)].concat()
    }
}

fn varint(value: u64) -> Vec<u8> {
    if value < 0x80 {
        vec![value as u8]
    } else {
        [vec![value as u8 | 0x80], varint(value >> 7)].concat()
    }
}

fn number(tag: u64, value: u64) -> Vec<u8> {
    [varint(tag << 3), varint(value)].concat()
}

fn field(tag: u64, bytes: &[u8]) -> Vec<u8> {
    [varint(tag << 3 | 2), varint(bytes.len() as u64), bytes.into()].concat()
}

fn list(tag: u64, values: impl IntoIterator<Item = u64>) -> Vec<u8> {
    field(tag, &values.into_iter().flat_map(varint).collect::<Vec<_>>())
}

fn steps(tag: u64, values: impl Iterator<Item = i64>) -> Vec<u8> {
    let steps = values.scan(0, |before, value| Some(value - std::mem::replace(before, value)));
    list(tag, steps.map(|step| (step << 1 ^ step >> 63) as u64))
}

fn tag_lists(tags: &Tags, string: &mut impl FnMut(&str) -> u64) -> Vec<u8> {
    let keys = list(2, tags.iter().map(|tag| string(&tag.0)));
    [keys, list(3, tags.iter().map(|tag| string(&tag.1)))].concat()
}

pub fn pbf_block(kind: &str, block: &[u8], packed: bool) -> Vec<u8> {
    let mut blob = field(1, block);
    if packed {
        let mut packer = ZlibEncoder::new(Vec::new(), Compression::default());
        packer.write_all(block).unwrap();
        blob = [number(2, block.len() as u64), field(3, &packer.finish().unwrap())].concat();
    }
    let header = [field(1, kind.as_bytes()), number(3, blob.len() as u64)].concat();
    [(header.len() as u32).to_be_bytes().into(), header, blob].concat()
}

/// The XML of a sheet from `B2=text`, `C2=12.5`, `D2=#0` (a shared text) and `E2=@0.5` (a time).
pub fn sheet(rows: &[&str]) -> String {
    let cell = |cell: &str| {
        let (place, value) = cell.split_once('=').unwrap();
        match value.split_at(1) {
            ("#", number) => format!("<c r='{place}' t='s'><v>{number}</v></c>"),
            ("@", days) => format!("<c r='{place}' s='1'><v>{days}</v></c>"),
            _ if value.parse::<f64>().is_ok() => format!("<c r='{place}'><v>{value}</v></c>"),
            _ => format!("<c r='{place}' t='inlineStr'><is><t>{value}</t></is></c>"),
        }
    };
    let row = |row: &&str| {
        let number = row.split('=').next().unwrap().trim_start_matches(char::is_alphabetic);
        format!("<row r='{number}'>{}</row>", row.split(' ').map(cell).collect::<String>())
    };
    format!(
        "<worksheet><sheetData>{}</sheetData></worksheet>",
        rows.iter().map(row).collect::<String>()
    )
}

/// Its one shared text is `origin`.
pub fn workbook(sheets: &[(&str, &[u8])]) -> Vec<u8> {
    let relation = |number: usize, kind: &str, target: &str| {
        let kind =
            format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!("<Relationship Id='r{number}' Type='{kind}' Target='{target}'/>")
    };
    let (mut listed, mut relations, mut parts) = (String::new(), String::new(), Vec::new());
    for (number, &(name, xml)) in sheets.iter().enumerate() {
        write!(listed, "<sheet name='{name}' r:id='r{number}'/>").unwrap();
        relations += &relation(number, "worksheet", &format!("s{number}.xml"));
        parts.push((format!("xl/s{number}.xml"), xml.to_vec()));
    }
    let main = relation(0, "officeDocument", "xl/workbook.xml");
    let styles = "<cellXfs><xf numFmtId='0'/><xf numFmtId='20'/></cellXfs>";
    let fixed = [
        ("_rels/.rels", format!("<Relationships>{main}</Relationships>")),
        ("xl/workbook.xml", format!("<workbook><sheets>{listed}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{relations}</Relationships>")),
        ("xl/sharedStrings.xml", "<sst><si><r><t>ori</t></r><r><t>gin</t></r></si></sst>".into()),
        ("xl/styles.xml", format!("<styleSheet>{styles}</styleSheet>")),
    ];
    parts.extend(fixed.map(|(name, text)| (name.into(), text.into())));
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for (name, bytes) in parts {
        let file = archive.new_file(&*name).compression_method(rawzip::CompressionMethod::DEFLATE);
        let (mut entry, config) = file.start().unwrap();
        let mut writer =
            config.wrap(flate2::write::DeflateEncoder::new(&mut entry, Compression::default()));
        writer.write_all(&bytes).unwrap();
        let (packer, facts) = writer.finish().unwrap();
        packer.finish().unwrap();
        entry.finish(facts).unwrap();
    }
    archive.finish().unwrap()
}

/// An OMX file of 3 × 3 tables.
pub fn omx(tables: &[(&str, [f64; 9])], lookups: &[(&str, [i32; 3])]) -> Vec<u8> {
    let mut file = hdf5_pure::FileBuilder::new();
    let (mut data, mut lookup) = (file.create_group("data"), file.create_group("lookup"));
    for (name, values) in tables {
        data.create_dataset(name)
            .with_f64_data(values)
            .with_shape(&[3, 3])
            .with_chunks(&[2, 3])
            .with_deflate(1);
    }
    lookups.iter().for_each(|(name, ids)| _ = lookup.create_dataset(name).with_i32_data(ids));
    file.add_group(data.finish());
    file.add_group(lookup.finish());
    file.finish().unwrap()
}

pub const VISUM_V: &str = "$VMR;D2\n* mode\n4\n* from to\n7.30 8.00\n* factor\n2.00\n* zones\n3\n\
                           1 2\n3\n* 1\n0 5 1.25\n0 0 0\n- 2,0 0\n$NAMES\n1 \"West\"\n";
pub const VISUM_O: &str = "$OR;D2\n7.30 8.00\n2.00\n* cells\n1 2 5\n1 3 1.25\n3 2 2\n9 9 0\n";

/// Links 1 and 2 run east through b, and 3 and 4 back; 5 is a railway.
pub const MATSIM_NETWORK: &str = r#"<?xml version="1.0"?>
<!DOCTYPE network SYSTEM "network_v2.dtd">
<network name="row">
<attributes><attribute name="coordinateReferenceSystem">EPSG:25832</attribute></attributes>
<nodes>
<node id="rail" x="0" y="90"/><node id="a" x="0" y="0"/><node id="b" x="1000" y="0"/><node id="c" x="2000" y="0"/>
</nodes>
<links capperiod="02:00:00">
<link id="1" from="a" to="b" length="1000" freespeed="10" capacity="7200" permlanes="2.0">
  <attributes><attribute name="disallowedNextLinks">{"car":[["4"]]}</attribute></attributes>
</link>
<link id="2" from="b" to="c" length="1000" freespeed="20" capacity="1200" permlanes="0.5" modes="bus, car"/>
<link id="3" from="c" to="b" length="1000" freespeed="20" capacity="1200" permlanes="1"/>
<link id="4" from="b" to="a" length="1000" freespeed="10" capacity="1200" permlanes="1"/>
<link id="5" from="rail" to="a" length="90" freespeed="Infinity" capacity="1" permlanes="1" modes="rail"/>
</links>
</network>"#;

pub const MATSIM_PLANS: &str = r#"<population>
<person id="ann">
  <plan selected="no"><activity link="1" end_time="03:00:00"/><leg mode="car"/><activity link="2"/></plan>
  <plan selected="yes">
    <activity type="home" link="1" end_time="07:00:00"/>
    <leg mode="walk" trav_time="00:02:00"/>
    <activity type="car interaction" link="1" max_dur="00:00:00"/>
    <leg mode="car"><route type="links" start_link="1" end_link="3" trav_time="00:03:00">1 2 3</route></leg>
    <activity type="work" link="3" max_dur="08:00:00"/>
    <leg mode="car"/>
    <activity type="home" x="500" y="-20"/>
  </plan>
</person>
<person id="bo"><plan><act link="4" end_time="08:00"/><leg mode="pt"/><act link="2"/></plan></person>
<person id="cy"><plan><act link="4" end_time="09:00"/><leg mode="car"><route>a b</route></leg><act link="2"/></plan></person>
</population>"#;
