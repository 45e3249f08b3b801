let compare_cells ((a : int), (b : int)) (c, d) = if a <> c then compare a c else compare b d

module Cells = Map.Make (struct
  type t = int * int

  let compare = compare_cells
end)

let cell i = (i mod 10007 * 7919 mod 10007 mod 251, i mod 9973 * 31 mod 9973 mod 241)
let count counts key = Cells.add key (Option.value ~default:0 (Cells.find_opt key counts) + 1) counts
let digest = List.fold_left (fun h (x, y) -> (h * 31 + x * 7 + y) mod 1000003) 0

let run n =
  let cells = List.init n (fun i -> cell (i + 1)) in
  let counts = List.fold_left count Cells.empty cells in
  let ranked = Cells.bindings counts |> List.map (fun ((x, y), times) -> (times, x * 256 + y)) in
  digest (List.sort compare_cells ranked) + digest (List.sort compare_cells cells)

let () = Printf.printf "%d\n" (run (read_int ()))
