let next seed = seed * 48271 mod 2147483647
let () = Scanf.scanf " %d %d" (fun points pairs ->
  let parent = Array.init points (fun i -> i) and size = Array.make points 1 in
  let rec find x =
    let up = parent.(x) in
    if up = x then x else let top = parent.(up) in parent.(x) <- top; find top in
  let count = ref points and seed = ref 42 in
  for _ = 1 to pairs do
    let x = next !seed in
    let y = next x in
    seed := y;
    let a = find (x mod points) in
    let b = find (y mod points) in
    if a <> b then begin
      let total = size.(a) + size.(b) in
      decr count;
      if size.(a) < size.(b) then (parent.(a) <- b; size.(b) <- total) else (parent.(b) <- a; size.(a) <- total)
    end
  done;
  Printf.printf "%d\n" !count)
