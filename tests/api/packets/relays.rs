//! What a relay is handed in practice: datagrams one by one, and stale transfers among new ones.

use super::*;

const ID: &str = "q256-l32-m32-k24";

fn recode(api: &Api, query: &str, packets: &Value) -> Value {
    api.post(&format!("{ID}/packets/recode?{query}"), packets).ok()
}

#[test]
fn the_data_id_that_encode_gives_picks_its_data_after_stale_packets_were_relayed_with_it() {
    let api = Api::new();
    let data = [noise(1, 32_227), noise(2, 32_227)];
    let sent = data.each_ref().map(|data| upload(&api, ID, "max_packet_bytes=1400", data));
    let [fresh, stale] = sent.each_ref().map(|sent| unpack(sent).remove(0));
    for (own, other) in [(0..32, 0..32), (0..32, 0..31), (0..26, 6..32), (8..32, 0..24)] {
        let mut body = pack(&[[&fresh[own.clone()], &stale[other.clone()]].concat()]);
        for hop in 0..3 {
            for (sent, data) in sent.iter().zip(&data) {
                assert_eq!(sent["data_id"], DataId::of(data).to_string());
                let decoding =
                    api.post(&format!("{ID}/packets/decode?data_id={}", text(&sent["data_id"])), &body).ok();
                assert!(
                    decoding["base64"] == base64(data),
                    "{own:?}, {other:?}, hop {hop}: {}",
                    decoding["reason"]
                );
            }
            body = recode(&api, &format!("seed={hop}"), &body);
        }
    }
}

#[test]
fn join_mixes_datagrams_that_came_as_entries_of_their_own() {
    let (api, data) = (Api::new(), noise(3, 40_000));
    let sent = unpack(&upload(&api, ID, "max_packet_bytes=1400", &data));
    let datagram =
        |number: usize, place: usize| json!({ "number": number, "packets": [base64(&sent[number][place])] });
    let datagrams = (0..32).flat_map(|place| [datagram(1, place), datagram(0, place)]);
    let body = json!({ "generations": Vec::from_iter(datagrams) });
    let mixed_in = |packet: &Vec<u8>| packet[..32].iter().filter(|&&weight| weight != 0).count();

    let scaled = unpack(&recode(&api, "seed=1", &body));
    assert!(scaled.len() == 64 && scaled.iter().flatten().all(|packet| mixed_in(packet) == 1));
    let joined = recode(&api, "seed=1&join=true&count=24", &body);
    assert_eq!([&joined["generations"][0]["number"], &joined["generations"][1]["number"]], [1, 0]);
    assert!(
        unpack(&joined)
            .iter()
            .all(|packets| packets.len() == 24 && packets.iter().all(|packet| mixed_in(packet) > 24))
    );
    assert_eq!(from_base64(&decode(&api, ID, &joined)["base64"]), data);

    let few_rows = Api::with(|settings| settings.max_rows = 31);
    let refusal = few_rows.post(&format!("{ID}/packets/recode?join=true"), &body);
    refusal.is_problem(422, "limit_exceeded", "", "a joined entry of 32 packets");
}

#[test]
fn the_senders_maximum_as_packet_bytes_gets_the_true_length_and_what_to_do() {
    let api = Api::new();
    let mut body = upload(&api, ID, "max_packet_bytes=1400", &noise(4, 32_227));
    body["packet_bytes"] = 1400.into();
    let decoding = decode(&api, ID, &body);
    let reason = text(&decoding["reason"]);
    assert!(reason.contains("the packets have 1376 bytes") && !reason.contains("code id"), "{reason}");
    assert!(reason.contains("correct packet_bytes") && reason.contains("or drop it"), "{reason}");
    api.post(&format!("{ID}/packets/recode"), &body).is_problem(422, "invalid_shape", "", "or drop it");
}
