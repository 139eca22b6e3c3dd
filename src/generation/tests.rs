//! The fast paths of coding against plain arithmetic. `packet/tests/` has those of correction.

use super::*;
use crate::generation::bytes_mut;
use crate::kernel::Kernel;
use crate::linalg::Subspace;

#[test]
fn every_form_of_a_map_multiplies_as_the_field_does_at_every_degree_and_with_every_kernel() {
    let mut random = Random::new(5, 0);
    let degrees = (1..=20).chain([31, 32, 33, 48, 64, 65, 100, 128]);
    let fields = degrees.flat_map(|m| [(m, "q2", ""), (m, "q256", ["-p283", "-p285"][m % 2])]);
    for ((m, q, polynomial), kernel) in
        fields.flat_map(|field| Kernel::available().map(move |kernel| (field, kernel)))
    {
        let id: CodeId = format!("{q}-l1-m{m}-k1{polynomial}").parse().unwrap();
        let extension = Field::with_kernel(id.field, kernel).extension(m);
        let transform = Transform::new(&*extension);
        assert!(transform.is_some(), "{id}");
        let geometry = Geometry::new(&id, [1, 42, 64, 65, 130, 7, 257, 16, 17, 33, 48, 49, 32][m % 13]);
        let (inputs, outputs) = (1 + m % 6, 1 + m % 11);
        let limbs = random.matrix(geometry.order, inputs * outputs, m).into_limbs();
        let rows = Matrix::from_limbs(
            geometry.order,
            outputs * block_map::symbols_in_an_element(&*extension),
            limbs,
        );
        let columns = geometry.zero_packets(0).columns();
        let [mut source, start] =
            [inputs, outputs].map(|count| random.matrix(geometry.order, count, columns));
        // A lost packet is skipped.
        if m % 4 == 1 {
            source.row_mut(0).fill(0);
        }
        let source = Vec::from_iter((0..inputs).map(|input| source.row(input)));
        let image = |map: BlockMap, extension: &dyn Extension, transform| {
            let mut sums = start.clone();
            map.add_image(extension, transform, geometry, sums.limbs_mut(), &source);
            sums
        };
        let plain = Field::new(id.field).extension(m);
        let by_elements = image(BlockMap::new(&*plain, None, Cow::Borrowed(&rows), None), &*plain, None);
        let (field, transform) = (&*extension, transform.as_ref());
        let scale = random.matrix(geometry.order, 1, m);
        let mut maps = vec![
            BlockMap::new(field, transform, Cow::Borrowed(&rows), None),
            BlockMap::lasting(field, transform, Cow::Borrowed(&rows)),
        ];
        if geometry.order == 256 && !is_zero(scale.limbs()) {
            let quotients = plain.scaled(&plain.invert(scale.limbs()), rows.limbs());
            let quotients = Matrix::from_limbs(rows.order(), rows.columns(), quotients);
            maps.push(BlockMap::new(field, transform, Cow::Owned(quotients), Some(scale.limbs())));
        }
        for (form, map) in maps.into_iter().enumerate() {
            assert!(image(map, field, transform) == by_elements, "{id}, {kernel:?}, form {form}");
        }
    }
}

#[test]
fn a_basis_keeps_just_the_packets_that_raise_the_rank() {
    let mut random = Random::new(6, 0);
    let ids = ["q256-l5-m6-k2", "q256-l37-m37-k2", "q256-l65-m65-k2", "q2-l5-m6-k2", "q2-l70-m70-k2"];
    for (id, kernel) in ids.into_iter().flat_map(|id| Kernel::available().map(move |kernel| (id, kernel))) {
        let id: CodeId = id.parse().unwrap();
        let (field, geometry) = (Field::with_kernel(id.field, kernel), Geometry::new(&id, 2));
        let mut few = geometry.zero_packets(id.l + 4);
        (0..few.rows())
            .for_each(|row| random.fill(&mut bytes_mut(few.row_mut(row))[..geometry.packet_bytes()]));
        let mut basis = PacketBasis::new(geometry);
        let mut expected = Vec::new();
        for count in (0..2 * few.rows()).map(|step| step / 2 + 1) {
            let packet = random.matrix(geometry.order, 1, count).times(&field, &rows_of(&few, 0..count));
            let packet = &bytes(packet.limbs())[..geometry.packet_bytes()];
            let mut with_it = expected.clone();
            geometry.append(&mut with_it, packet);
            let is_new =
                Subspace::span(&field, geometry.packets(with_it.clone())).dimension() > basis.dimension();
            assert_eq!(basis.insert(&field, packet), is_new, "{id}");
            if is_new {
                expected = with_it;
            }
            assert_eq!(basis.rank(), geometry.headers(&expected).into_rank(&field), "{id}");
        }
        assert!(basis.rows() == expected && basis.dimension() > id.l, "{id}");
    }
}

#[test]
fn a_basis_unmixes_the_first_packets_just_when_it_spans_them() {
    let mut random = Random::new(7, 0);
    for id in ["q256-l9-m9-k4", "q2-l9-m9-k4"] {
        let id: CodeId = id.parse().unwrap();
        let (coder, geometry) = (Coder::new(Arc::new(Code::new(id.clone()))).unwrap(), Geometry::new(&id, 3));
        let mut data = vec![0; id.k * geometry.payload_bytes()];
        random.fill(&mut data);
        let (field, sent) = (coder.field(), coder.codeword(geometry, &[&data]));
        for mixed_together in id.k..=id.l {
            let source = rows_of(&sent, 0..mixed_together);
            let mixed = random.full_rank(field, mixed_together, mixed_together).times(field, &source);
            // The second is the first with an error, and takes a place but no header.
            let mut arrived = rows_of(&mixed, [0].into_iter().chain(0..mixed_together));
            bytes_mut(arrived.row_mut(1))[geometry.header_bytes()] ^= 1;
            for count in 1..=arrived.rows() {
                let basis = PacketBasis::of(field, geometry, rows_of(&arrived, 0..count).limbs());
                let data_rows = rows_of(&sent, 0..id.k);
                let sound = rows_of(&mixed, 0..basis.rank());
                let spans_them = stacked(sound, &data_rows).into_rank(field) == basis.rank();
                assert_eq!(basis.unmixed(field, id.k), spans_them.then_some(data_rows), "{id}, {count}");
            }
        }
    }
}

#[test]
fn any_k_packets_with_independent_headers_give_the_generation_in_one_pass_or_two() {
    let mut random = Random::new(10, 0);
    let ids = ["q256-l32-m32-k24", "q256-l11-m13-k4", "q256-l5-m130-k2", "q2-l12-m12-k5", "q2-l40-m40-k33"];
    // The longest planes take one pass.
    for (id, plane_bytes) in ids.into_iter().flat_map(|id| [1, 40, 330].map(|plane_bytes| (id, plane_bytes)))
    {
        let id: CodeId = id.parse().unwrap();
        let (coder, CodeId { l, k, .. }) = (Coder::new(Arc::new(Code::new(id.clone()))).unwrap(), &id);
        let geometry =
            Geometry { arrangement: Arrangement::BlockAfterBlock, ..Geometry::new(&id, plane_bytes) };
        let mut data = vec![0; k * geometry.payload_bytes()];
        random.fill(&mut data);
        let (field, sent) = (coder.field(), coder.codeword(geometry, &[&data]));
        let but_for =
            |lost: [usize; 2]| rows_of(&sent, (0..*l).filter(|packet| !lost.contains(packet)).take(*k));
        let mut mixed = |packets: &Matrix| random.full_rank(field, *k, packets.rows()).times(field, packets);
        let cases = [
            ("the data", rows_of(&sent, 0..*k)),
            ("two of the data lost", but_for([0, k - 1])),
            ("the first parity lost too", but_for([1, *k])),
            ("the last ones, backwards", rows_of(&sent, (l - k..*l).rev())),
            ("mixed after a loss", mixed(&but_for([1, *k]))),
            ("all mixed", mixed(&sent)),
        ];
        for (case, arrived) in cases {
            let basis = PacketBasis::of(field, geometry, arrived.limbs());
            assert!(coder.interpolate_frame(&basis) == data, "{id}, {plane_bytes}, {case}");
            assert!(coder.interpolate_packets(&basis, |_| {}) == sent, "{id}, {plane_bytes}, {case}");
        }
    }
}
