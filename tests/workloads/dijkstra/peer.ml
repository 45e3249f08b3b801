(* A binary heap of priorities and cells, in two growing arrays. *)
type heap = { mutable keys : int array; mutable cells : int array; mutable size : int }
let push h key cell =
  if h.size = Array.length h.keys then begin
    h.keys <- Array.append h.keys h.keys;
    h.cells <- Array.append h.cells h.cells
  end;
  let i = ref h.size in
  h.size <- h.size + 1;
  while !i > 0 && key < h.keys.((!i - 1) / 2) do
    let parent = (!i - 1) / 2 in
    h.keys.(!i) <- h.keys.(parent);
    h.cells.(!i) <- h.cells.(parent);
    i := parent
  done;
  h.keys.(!i) <- key;
  h.cells.(!i) <- cell
let drop_minimum h =
  h.size <- h.size - 1;
  let key = h.keys.(h.size) and cell = h.cells.(h.size) in
  let rec sink i =
    let left = 2 * i + 1 in
    let child = if left + 1 < h.size && h.keys.(left + 1) < h.keys.(left) then left + 1 else left in
    if child < h.size && h.keys.(child) < key then begin
      h.keys.(i) <- h.keys.(child);
      h.cells.(i) <- h.cells.(child);
      sink child
    end else begin
      h.keys.(i) <- key;
      h.cells.(i) <- cell
    end in
  sink 0
let () = Scanf.scanf " %d %d" (fun side seed ->
  let cells = side * side and seed = ref seed in
  let cost = Array.init cells (fun _ -> seed := !seed * 48271 mod 2147483647; 1 + !seed mod 1000) in
  let best = Array.make cells (-1) in
  let h = { keys = Array.make 16 0; cells = Array.make 16 0; size = 0 } in
  let visit far cell =
    let far = far + cost.(cell) in
    if best.(cell) < 0 || far < best.(cell) then begin best.(cell) <- far; push h far cell end in
  best.(0) <- 0;
  push h 0 0;
  while h.size > 0 do
    let far = h.keys.(0) and cell = h.cells.(0) in
    drop_minimum h;
    if best.(cell) = far then begin
      visit far ((cell + 1) mod cells);
      visit far ((cell + cells - 1) mod cells);
      visit far ((cell + side) mod cells);
      visit far ((cell + cells - side) mod cells)
    end
  done;
  Printf.printf "(%d, %d)\n" (Array.fold_left max 0 best) (Array.fold_left ( + ) 0 best))
