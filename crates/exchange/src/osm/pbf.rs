//! OSM PBF: zlib-packed blocks of Protocol Buffers. Fields are read where they lie, so memory
//! follows the bytes of a block and never a count that the file claims.
//!
//! `osmpbf` 0.3 is not used: it panics on an unknown kind of member, and it does not tell what a
//! block unpacks to, so a bomb could not be refused.

use std::io::{BufRead, Read};

use flate2::read::ZlibDecoder;
use wardrop_network::Point;
use wardrop_tables::fault::{Fault, quoted};
use wardrop_tables::limits;

use super::extract::Extract;
use super::restrictions::Member;
use super::tags::Tags;
use crate::account::Account;

/// The format's own limits.
const MAX_HEADER: u64 = 64 << 10;
const MAX_BLOCK: u64 = 32 << 20;
/// Strings of a block, and items of one way or relation; OpenStreetMap allows 32,000 of those.
const MAX_ITEMS: usize = 1 << 20;

fn damaged(why: impl std::fmt::Display) -> Fault {
    let cause = format!("this is not an OSM PBF file that can be read: {why}");
    Fault::error("bad-pbf", cause, "download it again, or convert it with `osmium cat`")
}

pub(super) fn read(
    mut stream: impl BufRead,
    extract: &mut Extract,
    account: &mut Account,
) -> Result<(), Fault> {
    let (mut packed, mut unpacked) = (0, 0);
    while !stream.fill_buf().map_err(damaged)?.is_empty() {
        let size = take(&mut stream, 4, 4)?.iter().fold(0, |size, &b| size << 8 | u64::from(b));
        let header = take(&mut stream, size, MAX_HEADER)?;
        let [kind, size] = Message(&header).pick([1, 3])?;
        let blob = take(&mut stream, size.number, MAX_BLOCK)?;
        packed += size.number;
        let room = limits::UNPACKED_FREELY.max(packed * limits::UNPACK_RATIO) - unpacked;
        let block = unpack(&blob, room.min(MAX_BLOCK))?;
        unpacked += block.len() as u64;
        account.meet("PBF", &String::from_utf8_lossy(kind.bytes), |fault| fault);
        match kind.bytes {
            b"OSMHeader" => read_header(Message(&block), extract)?,
            b"OSMData" => Block::new(Message(&block))?.read(extract)?,
            _ => {}
        }
    }
    Ok(())
}

fn take(stream: &mut impl Read, size: u64, limit: u64) -> Result<Vec<u8>, Fault> {
    limits::at_most(size as f64, limit as f64, "bytes in a block")?;
    let mut bytes = Vec::new();
    stream.take(size).read_to_end(&mut bytes).map_err(damaged)?;
    if bytes.len() as u64 == size { Ok(bytes) } else { Err(damaged("it is cut short")) }
}

fn unpack(blob: &[u8], room: u64) -> Result<Vec<u8>, Fault> {
    let [raw, size, zlib] = Message(blob).pick([1, 2, 3])?;
    match (raw.bytes, zlib.bytes) {
        ([], []) if size.number > 0 => Err(damaged("it is packed with something other than zlib")),
        (raw, []) => take(&mut &*raw, raw.len() as u64, room),
        (_, zlib) => take(&mut ZlibDecoder::new(zlib), size.number, room),
    }
}

fn read_header(header: Message<'_>, extract: &mut Extract) -> Result<(), Fault> {
    header.each(1, |bounds| {
        let edges = Message(bounds.bytes).pick([1, 2, 3, 4])?;
        let [west, east, north, south] = edges.map(|edge| signed(edge.number) as f64 / 1e9);
        extract.bounds.push([Point { x: west, y: south }, Point { x: east, y: north }]);
        Ok(())
    })?;
    header.each(4, |feature| match feature.bytes {
        b"OsmSchema-V0.6" | b"DenseNodes" => Ok(()),
        other => Err(damaged(format!("it needs {}", quoted(&String::from_utf8_lossy(other))))),
    })
}

/// A field holds one of the two; one that is absent is 0 and empty.
#[derive(Clone, Copy, Default)]
struct Field<'a> {
    number: u64,
    bytes: &'a [u8],
}

impl<'a> Field<'a> {
    /// A packed list.
    fn numbers(self) -> impl Iterator<Item = u64> + 'a {
        let mut rest = self.bytes;
        std::iter::from_fn(move || varint(&mut rest))
    }

    /// A packed list of signed steps, added up.
    fn running_sums(self) -> impl Iterator<Item = i64> + 'a {
        self.numbers().scan(0i64, |sum, step| {
            *sum = sum.wrapping_add(signed(step));
            Some(*sum)
        })
    }
}

fn varint(rest: &mut &[u8]) -> Option<u64> {
    let length = rest.iter().take(10).position(|&byte| byte < 0x80)? + 1;
    let bytes = rest.split_off(..length)?;
    Some(bytes.iter().rev().fold(0, |value, &byte| value << 7 | u64::from(byte & 0x7f)))
}

fn signed(zigzag: u64) -> i64 {
    (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64)
}

#[derive(Clone, Copy)]
struct Message<'a>(&'a [u8]);

impl<'a> Message<'a> {
    fn next_field(&mut self) -> Option<(u64, Field<'a>)> {
        let (key, mut field) = (varint(&mut self.0)?, Field::default());
        let length = match key & 7 {
            0 => varint(&mut self.0).map(|number| field.number = number).map(|()| 0)?,
            1 => 8,
            2 => usize::try_from(varint(&mut self.0)?).ok()?,
            5 => 4,
            _ => return None,
        };
        field.bytes = self.0.split_off(..length)?;
        Some((key >> 3, field))
    }

    fn fields(
        mut self,
        mut visit: impl FnMut(u64, Field<'a>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        while !self.0.is_empty() {
            let (tag, field) = self.next_field().ok_or_else(|| damaged("a field is broken"))?;
            visit(tag, field)?;
        }
        Ok(())
    }

    fn each(
        self,
        wanted: u64,
        mut visit: impl FnMut(Field<'a>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        self.fields(|tag, field| if tag == wanted { visit(field) } else { Ok(()) })
    }

    fn pick<const N: usize>(self, tags: [u64; N]) -> Result<[Field<'a>; N], Fault> {
        let mut picked = [Field::default(); N];
        self.fields(|tag, field| {
            if let Some(at) = tags.iter().position(|&wanted| wanted == tag) {
                picked[at] = field;
            }
            Ok(())
        })?;
        Ok(picked)
    }
}

struct Block<'a> {
    message: Message<'a>,
    strings: Vec<&'a str>,
    /// Nanodegrees, as are the offsets.
    granularity: f64,
    offset: Point,
}

impl<'a> Block<'a> {
    fn new(message: Message<'a>) -> Result<Self, Fault> {
        let [table, granularity, y, x] = message.pick([1, 17, 19, 20])?;
        let mut strings = Vec::new();
        Message(table.bytes).each(1, |text| {
            strings.push(str::from_utf8(text.bytes).unwrap_or_default());
            limits::at_most(strings.len() as f64, MAX_ITEMS as f64, "strings in a block")
        })?;
        let granularity = if granularity.number == 0 { 100.0 } else { granularity.number as f64 };
        let offset = Point { x: x.number as i64 as f64, y: y.number as i64 as f64 };
        Ok(Block { message, strings, granularity, offset })
    }

    fn read(&self, extract: &mut Extract) -> Result<(), Fault> {
        self.message.each(2, |group| {
            Message(group.bytes).fields(|tag, object| match tag {
                1 => self.node(Message(object.bytes), extract),
                2 => self.dense_nodes(Message(object.bytes), extract),
                3 => self.way(Message(object.bytes), extract),
                4 => self.relation(Message(object.bytes), extract),
                _ => Ok(()),
            })
        })
    }

    fn string(&self, position: u64) -> &'a str {
        self.strings.get(position as usize).copied().unwrap_or_default()
    }

    fn tags(&self, keys: Field<'_>, values: Field<'_>) -> Vec<(&'a str, &'a str)> {
        let pairs = keys.numbers().zip(values.numbers()).take(MAX_ITEMS);
        pairs.map(|(key, value)| (self.string(key), self.string(value))).collect()
    }

    fn place(&self, x: i64, y: i64) -> Point {
        let degrees = |offset: f64, units: i64| (offset + self.granularity * units as f64) / 1e9;
        Point { x: degrees(self.offset.x, x), y: degrees(self.offset.y, y) }
    }

    fn node(&self, node: Message<'_>, extract: &mut Extract) -> Result<(), Fault> {
        let [id, keys, values, y, x] = node.pick([1, 2, 3, 8, 9])?;
        extract.tag_node(signed(id.number), Tags(&self.tags(keys, values)));
        extract.add_node(signed(id.number), self.place(signed(x.number), signed(y.number)))
    }

    fn dense_nodes(&self, nodes: Message<'_>, extract: &mut Extract) -> Result<(), Fault> {
        let [ids, ys, xs, pairs] = nodes.pick([1, 8, 9, 10])?;
        let (mut pairs, mut tags) = (pairs.numbers(), Vec::new());
        for (id, (x, y)) in ids.running_sums().zip(xs.running_sums().zip(ys.running_sums())) {
            tags.clear();
            while let Some(key @ 1..) = pairs.next().filter(|_| tags.len() < MAX_ITEMS) {
                tags.push((self.string(key), self.string(pairs.next().unwrap_or(0))));
            }
            extract.tag_node(id, Tags(&tags));
            extract.add_node(id, self.place(x, y))?;
        }
        Ok(())
    }

    fn way(&self, way: Message<'_>, extract: &mut Extract) -> Result<(), Fault> {
        let [id, keys, values, nodes, ys, xs] = way.pick([1, 2, 3, 8, 9, 10])?;
        let nodes: Vec<i64> = nodes.running_sums().take(MAX_ITEMS).collect();
        // A way may carry its nodes' places.
        for (&node, (x, y)) in nodes.iter().zip(xs.running_sums().zip(ys.running_sums())) {
            extract.add_node(node, self.place(x, y))?;
        }
        extract.add_way(id.number as i64, nodes, Tags(&self.tags(keys, values)));
        Ok(())
    }

    fn relation(&self, relation: Message<'_>, extract: &mut Extract) -> Result<(), Fault> {
        let [keys, values, roles, ids, kinds] = relation.pick([2, 3, 8, 9, 10])?;
        let members: Vec<Member<'_>> = (ids
            .running_sums()
            .zip(kinds.numbers())
            .zip(roles.numbers()))
        .map(|((id, kind), role)| Member { id, is_node: kind == 0, role: self.string(role) })
        .take(MAX_ITEMS)
        .collect();
        extract.add_relation(&members, Tags(&self.tags(keys, values)));
        Ok(())
    }
}
