let checksum n f =
  let rec go i total = if i = 0 then total else go (i - 1) ((total + f i) mod 1000003) in
  go n 0

type 'a feed = { now : 'a Lazy.t; later : 'a feed Lazy.t }

let now feed = Lazy.force feed.now
let later feed = Lazy.force feed.later
let rec noise seed = { now = lazy seed; later = lazy (noise ((seed * 75 + 74) mod 65537)) }
let rec mapped f feed = { now = lazy (f (now feed)); later = lazy (mapped f (later feed)) }
let rec paired xs ys = { now = lazy (now xs, now ys); later = lazy (paired (later xs) (later ys)) }

type ('i, 'o) machine = Machine : 's * ('i -> 's -> 's) * ('s -> 'o) -> ('i, 'o) machine

let observe (Machine (state, _, view)) = view state
let receive input (Machine (state, step, view)) = Machine (step input state, step, view)
let map_machine f (Machine (state, step, view)) = Machine (state, step, fun s -> f (view s))

let compose first second =
  let step input (a, b) =
    let a = receive input a in
    (a, receive (observe a) b)
  in
  Machine ((first, second), step, fun (_, b) -> observe b)

let smoother = Machine ((0, 0), (fun x (last, _) -> (x, last)), fun (a, b) -> (a + b) / 2)
let hasher = Machine (1, (fun x h -> (h * 31 + x) mod 10007), Fun.id)

let rec drive steps feed m =
  if steps = 0 then observe m else drive (steps - 1) (later feed) (receive (now feed) m)

let run n =
  checksum n (fun i ->
      let samples = noise (i mod 65537) in
      let gaps = mapped (fun (a, b) -> if a < b then b - a else a - b) (paired samples (later samples)) in
      drive 1000 gaps (compose (map_machine (fun x -> x mod 1000) smoother) hasher))

let () = Printf.printf "%d\n" (run (read_int ()))
